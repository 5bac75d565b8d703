# LocalStack in Docker, for the cloud tests. This has not been run.
#   docker compose -f test/emulator/localstack.compose.yaml up -d --wait
#   EVENKEEL_TEST_ENDPOINT=http://127.0.0.1:4566 npm run test:localstack
#   docker compose -f test/emulator/localstack.compose.yaml down
services:
  localstack:
    image: localstack/localstack:4.14.0
    ports:
      - 127.0.0.1:4566:4566
    environment:
      DISABLE_EVENTS: 1
      SKIP_SSL_CERT_DOWNLOAD: 1
      # The functions are plain JavaScript and WebAssembly, so they need no arm64 emulation.
      LAMBDA_IGNORE_ARCHITECTURE: 1
    volumes:
      # LocalStack runs each function in a container of its own.
      - /var/run/docker.sock:/var/run/docker.sock
