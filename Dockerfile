FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci
COPY . .
RUN npm run build && npm prune --omit=dev && rm -rf .next/cache

FROM node:24-bookworm-slim
ENV NODE_ENV=production HOST=0.0.0.0 DATA_DIR=/data
WORKDIR /app
COPY --from=build /app /app
RUN mkdir /data && chown node:node /data && ln -s /app/bin/wayleave.mjs /usr/local/bin/wayleave
USER node
VOLUME /data
EXPOSE 3000 8080
HEALTHCHECK --interval=10s --timeout=10s --start-period=60s CMD ["wayleave", "health"]
CMD ["wayleave", "start"]
