FROM python:3.11-slim
WORKDIR /app
COPY . .
RUN pip install --no-cache-dir -r requirements.txt \
    && useradd --uid 10001 --create-home parsets \
    && install -d -o parsets /data
USER 10001
ENV PARSETS_DATA_DIR=/data
EXPOSE 8000
CMD ["sh", "-c", "eval exec $(sed -n 's/^web: //p' Procfile)"]
