# docker build -t pixsl .
# docker run -p 8080:8080 -v "$PWD:/site" pixsl /site/site.pi3
FROM node:22-slim
WORKDIR /opt/pixsl
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

USER node
EXPOSE 8080
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:8080/', { method: 'HEAD', redirect: 'manual' }).then(({ status }) => process.exit(status < 500 ? 0 : 1))"]
# Node is the first process, with no shell before it, so SIGTERM reaches it and open requests finish.
ENTRYPOINT ["node", "dist/cli/pixsl.cjs", "serve", "--host", "*", "--port", "8080"]
CMD ["examples/site/site.pi3"]
