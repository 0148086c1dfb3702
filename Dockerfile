FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv --without-pip /opt/hubbub
RUN python -m pip --python /opt/hubbub/bin/python install --no-cache-dir --constraint constraints.txt '.[postgres]'
# The image has its models, so a container needs no network. More may be named: whisper-small, for one.
ARG MORE_MODELS=""
RUN export PATH=/opt/hubbub/bin:$PATH HUBBUB_MODELS=/opt/hubbub/models \
    && hubbub models --fetch && hubbub models --fetch $MORE_MODELS

FROM python:3.11-slim-bookworm
# osmium's wheel does not bring its XML parser.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --home-dir /data hubbub \
    && install --directory --owner hubbub --group hubbub --mode 700 /data /cache /state /keys /keys/hub /keys/servers
COPY --from=build /opt/hubbub /opt/hubbub
ENV PATH=/opt/hubbub/bin:$PATH HUBBUB_DATA=/data HUBBUB_CACHE=/cache HUBBUB_MODELS=/opt/hubbub/models
USER 10001:10001
WORKDIR /data
EXPOSE 8000
CMD ["hubbub", "serve", "travel", "--host", "0.0.0.0"]
