web: env MALLOC_ARENA_MAX=1 gunicorn dashboard.wsgi:app -c python:dashboard.gunicorn_settings --bind 0.0.0.0:${PORT:-8000} --workers ${WEB_CONCURRENCY:-2} --threads 16
