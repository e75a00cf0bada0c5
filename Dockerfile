FROM python:3.11-slim
COPY . /source
# The server runs the installed package, which is compiled and which its user can read.
RUN cd /source \
    && chmod -R a+rX . \
    && pip install --no-cache-dir -r requirements.txt \
    && install -D -m 644 Procfile /app/Procfile \
    && rm -r /source \
    && useradd --uid 10001 --create-home parsets \
    && install -d -o parsets /data
WORKDIR /app
USER 10001
ENV PARSETS_DATA_DIR=/data
EXPOSE 8000
CMD ["sh", "-c", "eval exec $(sed -n 's/^web: //p' Procfile)"]
