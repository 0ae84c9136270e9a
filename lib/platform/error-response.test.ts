import { once } from 'node:events'
import { type AddressInfo, createServer, type Socket } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { createTestServices } from '@/test/services'
import { createDatabase } from './database'
import { errorResponse } from './error-response'
import { createPool } from './postgres'

test('a change that cannot begin because Postgres has gone silent is told to retry', async () => {
  const services = await createTestServices()
  const sockets: Socket[] = []
  const silent = createServer((socket) => sockets.push(socket)).listen(0, '127.0.0.1')
  await once(silent, 'listening')
  const url = `postgresql://nobody@127.0.0.1:${(silent.address() as AddressInfo).port}/none`
  const pool = createPool(url, services.log, { connections: 1, queryTimeoutMs: 30_000 })
  onTestFinished(async () => {
    silent.close()
    for (const socket of sockets) socket.destroy()
    await Promise.all([pool.end(), services.close()])
  })

  const failure = await createDatabase(pool)
    .$transaction(async () => {}, { maxWait: 50 })
    .catch((error: unknown) => error)
  const response = errorResponse(services, failure)
  expect([response.status, response.headers.get('retry-after')]).toEqual([503, '5'])
})
