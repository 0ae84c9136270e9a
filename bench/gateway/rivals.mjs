// The Node proxies that the gateway is compared with: node bench/gateway/rivals.mjs KIND
import { hash } from 'node:crypto'
import { Agent, createServer } from 'node:http'
import express from 'express'
import { rateLimit } from 'express-rate-limit'
import { createProxyMiddleware } from 'http-proxy-middleware'
import { Redis } from 'ioredis'
import { RedisStore } from 'rate-limit-redis'
import { Pool } from 'undici'

const { BENCH_ORIGIN = '', BENCH_REDIS = '', BENCH_KEY = '' } = process.env

/** @type {Record<string, () => import('node:http').RequestListener>} */
const KINDS = {
  /** Checks nothing and records nothing. */
  bare() {
    const pool = new Pool(BENCH_ORIGIN)
    return ({ method = 'GET', url: path = '/', headers }, response) =>
      pool.dispatch(
        { method, path, headers },
        {
          onRequestStart() {},
          onResponseStart: (_, status, answerHeaders) => response.writeHead(status, answerHeaders),
          onResponseData: (_, bytes) => response.write(bytes),
          onResponseEnd: () => response.end(),
          onResponseError: () => response.destroy(),
        },
      )
  },

  /** Checks a key in memory and limits it in Redis. It has no paths, quota or ledger. */
  express() {
    const redis = new Redis(BENCH_REDIS)
    const keyHashes = new Set([hash('sha256', BENCH_KEY)])
    const keyHashOf = (/** @type {import('express').Request} */ request) =>
      hash('sha256', request.get('x-api-key') ?? '')
    const store = new RedisStore({ sendCommand: (command, ...words) => redis.call(command, ...words) })
    return express()
      .use((request, response, next) => (keyHashes.has(keyHashOf(request)) ? next() : response.sendStatus(403)))
      .use(rateLimit({ windowMs: 1000, limit: 1_000_000, keyGenerator: keyHashOf, store }))
      .use(createProxyMiddleware({ target: BENCH_ORIGIN, agent: new Agent({ keepAlive: true }) }))
  },
}

const server = createServer(KINDS[process.argv[2] ?? '']?.()).listen(0, '127.0.0.1', () => {
  console.log(`listening ${JSON.stringify(server.address())}`)
})
