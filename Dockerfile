# Any Debian-like image with Python 3.11 or later and its venv module will do.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE constraints.txt ./
COPY service service
RUN python3 -m venv /opt/orbitloom \
    && /opt/orbitloom/bin/pip install --no-cache-dir --constraint constraints.txt ".[cluster]" \
    && ORBITLOOM_CACHE_DIR=/opt/orbitloom/kernels /opt/orbitloom/bin/python -m orbitloom_service.api.warmup \
    && chmod -R a+rX /opt/orbitloom/kernels

FROM ${BASE_IMAGE}
COPY --from=build /opt/orbitloom /opt/orbitloom
ENV PATH=/opt/orbitloom/bin:$PATH ORBITLOOM_CACHE_DIR=/opt/orbitloom/kernels HOME=/tmp
USER 10001:10001
WORKDIR /tmp
EXPOSE 8000
# On a different processor from the builder's, the first start compiles the kernels again.
HEALTHCHECK --interval=10s --timeout=5s --start-period=120s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["orbitloom-server", "--host", "0.0.0.0", "--port", "8000"]
