# A Scrapy Cloud image. Build it in a folder that holds your spiders/ and the spiderfile-*.tgz from `npm pack`.
FROM node:22-bookworm-slim

# `shub image run` starts a job through a script of its own, which needs `python`.
RUN apt-get update && apt-get install -y --no-install-recommends python-is-python3 && rm -rf /var/lib/apt/lists/*

COPY spiderfile-*.tgz /tmp/
RUN npm install --global /tmp/spiderfile-*.tgz && rm /tmp/spiderfile-*.tgz && npm cache clean --force

# Jobs run as `nobody` in /scrapinghub, which the platform empties, so the spiders live elsewhere.
COPY spiders /opt/spiders
RUN chmod -R a+rX /opt/spiders

RUN printf '#!/bin/sh\nexec crawl cloud start-crawl --spiders /opt/spiders "$@"\n' > /usr/local/bin/start-crawl \
 && printf '#!/bin/sh\nexec crawl cloud image-info --spiders /opt/spiders "$@"\n' > /usr/local/bin/shub-image-info \
 && chmod 755 /usr/local/bin/start-crawl /usr/local/bin/shub-image-info

# A mistake in a spider fails the build.
RUN shub-image-info
