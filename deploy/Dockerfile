# From the project's root: docker build -f deploy/Dockerfile -t handover-portal .
FROM python:3.11-slim-bookworm

RUN apt-get update \
 && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
      fonts-dejavu-core fonts-wqy-microhei fonts-noto-core \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --system --create-home --home-dir /var/lib/handover-portal portal

COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source && rm -rf /source

USER portal
ENV PORTAL_DATA_DIR=/var/lib/handover-portal PYTHONUNBUFFERED=1
EXPOSE 8000
ENTRYPOINT ["handover-portal"]
CMD ["serve", "--web-only", "--host", "0.0.0.0"]
