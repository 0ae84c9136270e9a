import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { type AddressInfo, connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { drainerOf } from './drain'

const LARGE_BYTES = 16 * 1024 * 1024
const ask = (path = '/') => `GET ${path} HTTP/1.1\r\nHost: a\r\n\r\n`

async function startServer() {
  let isDraining = false
  const server = createServer({ keepAliveTimeout: 75_000 }, (request, response) => {
    if (isDraining) response.shouldKeepAlive = false
    response.end(request.url === '/large' ? Buffer.alloc(LARGE_BYTES, '.') : 'page')
  })
  const drain = drainerOf(server)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const open = () => connect((server.address() as AddressInfo).port, '127.0.0.1')
  return {
    server,
    open,
    openUsed: async () => {
      const socket = open()
      socket.write(ask())
      await once(socket, 'data')
      return socket
    },
    drain: () => {
      isDraining = true
      return drain(600_000)
    },
  }
}

test.concurrent('a request that is on its way on a kept connection is answered', async () => {
  const { openUsed, drain, server } = await startServer()
  const socket = await openUsed()
  const draining = drain()
  await expect.poll(() => server.listening, { interval: 1 }).toBe(false)
  socket.write(ask())
  expect(await text(socket)).toMatch(/200 OK.*Connection: close.*page$/s)
  await draining
})

test.concurrent('so are those on connections that the kernel has taken and the server has not', async () => {
  const { open, drain } = await startServer()
  const sockets = Array.from({ length: 20 }, open)
  for (const socket of sockets) socket.write(ask())
  // They connect in the next tick. Waiting for a process gives the kernel time, and the server's loop none.
  await new Promise((resolve) => process.nextTick(resolve))
  execFileSync(process.execPath, ['--version'])
  const [answers] = await Promise.all([Promise.all(sockets.map((socket) => text(socket))), drain()])
  expect(answers.filter((answer) => answer.endsWith('page'))).toHaveLength(20)
})

test.concurrent('a slow client gets the end of its response, and silent connections do not hold the drain up', async () => {
  const { open, openUsed, drain, server } = await startServer()
  const silent = [await openUsed(), open()].map((socket) => text(socket))
  const slow = open()
  slow.write(ask('/large'))
  await once(server, 'request')
  const draining = drain()
  await sleep(1300)
  expect((await text(slow)).split('\r\n\r\n')[1]?.length).toBe(LARGE_BYTES)
  await Promise.all([draining, ...silent])
})
