services:
  - type: web
    name: parsets
    runtime: docker
    plan: starter
    healthCheckPath: /healthz
    maxShutdownDelaySeconds: 30
    envVars:
      - key: PARSETS_PASSWORD
        generateValue: true
      - key: PARSETS_TRUSTED_PROXIES
        value: 10.0.0.0/8,127.0.0.1
      - key: PARSETS_ADDRESS_HEADER
        value: True-Client-IP
      - key: DATABASE_URL
        fromDatabase:
          name: parsets-store
          property: connectionString
databases:
  - name: parsets-store
    plan: basic-256mb
