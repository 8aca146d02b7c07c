# The server and the CLI. docs/operations.md says how to run them.
# The base must be Debian 12, or built on it.
ARG BASE_IMAGE=debian:bookworm-slim

# Debian's stable release pins the versions of packages: it drops a version when it fixes it.
# hadolint global ignore=DL3008

FROM ${BASE_IMAGE} AS build
WORKDIR /src
COPY tools/packages/build.txt tools/packages/package.txt tools/packages/
# hadolint ignore=SC2046
RUN apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      $(grep -hv '^#' tools/packages/*.txt) && rm -rf /var/lib/apt/lists/*
COPY . .
# The number of compilers to run at once; by default, one for each core.
ARG OOMOGA_JOBS
RUN ./dev package

FROM ${BASE_IMAGE}
COPY --from=build /src/build/*.deb /tmp/
RUN groupadd --gid 10001 oomoga \
    && useradd --uid 10001 --gid oomoga --create-home oomoga \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/*.deb \
    && apt-get clean && rm -rf /var/lib/apt/lists/* /tmp/*.deb \
    && install -d -o oomoga -g oomoga /etc/oomoga
USER 10001:10001
WORKDIR /home/oomoga
ENV OOMOGA_SERVER_LISTEN=0.0.0.0:50051 OOMOGA_SERVER_DATA=/var/lib/oomoga/data
VOLUME /var/lib/oomoga
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=5s CMD ["oomoga-server", "health", "--accept-standby"]
ENTRYPOINT ["oomoga-server"]
