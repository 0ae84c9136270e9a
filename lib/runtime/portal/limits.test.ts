import { once } from 'node:events'
import type { Server } from 'node:http'
import { type AddressInfo, connect, type Socket } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { MAX_FILE_BYTES } from '@/lib/catalog/imports/limits'
import { CONNECTION_LIMITS, type ConnectionLimits } from '@/lib/gate/hosts/connections'
import { createGateway } from '@/lib/gate/hosts/gateway'
import { MAX_FORM_BYTES } from '@/lib/platform/form-limit'
import { startNode } from '@/test/gate/node'
import { sendRaw } from '@/test/http'
import { createTestServices } from '@/test/services'
import { BODY_LIMITS, type BodyLimits } from './body-limits'
import { createPortalServer, type PageHandler } from './server'

const services = await createTestServices()
const node = await startNode(services)
afterAll(async () => {
  await node.stop()
  await services.close()
})

/** Says how many bytes it read. A path with `early` is answered unread, and one with `never` not at all. */
const page: PageHandler = async (request, response) => {
  if (request.url!.includes('never')) return
  response.end(request.url!.includes('early') ? 'early' : `read ${(await buffer(request)).length}`)
}

async function listening(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return (server.address() as AddressInfo).port
}

function portal(connections: Partial<ConnectionLimits> = {}, bodies: Partial<BodyLimits> = {}, maxConnections = 100) {
  const limits = { connections: { ...CONNECTION_LIMITS, ...connections }, bodies: { ...BODY_LIMITS, ...bodies } }
  return createPortalServer({ ...services, config: { ...services.config, maxConnections } }, false, page, limits).server
}

const gateway = (limits: Partial<ConnectionLimits> = {}) =>
  createGateway(node.gate, undefined, { ...CONNECTION_LIMITS, ...limits }).server

/** The status and error code, or the status and body, of each answer. */
function told(wire: string): string[] {
  const answers = wire.split(/(?=HTTP\/1\.1 \d{3} )/).filter(Boolean)
  return answers.map((one) => `${one.slice(9, 12)} ${/"code":"(\w+)"/.exec(one)?.[1] ?? one.split('\r\n\r\n')[1]}`)
}

const post = (path: string, headers: string) =>
  `POST ${path} HTTP/1.1\r\nHost: a\r\nOrigin: ${services.config.portalUrl}\r\n${headers}\r\n\r\n`
const chunked = (bytes: number) => `${bytes.toString(16)}\r\n${'x'.repeat(bytes)}\r\n0\r\n\r\n`
const LAST = 'GET /early HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n'

/** Sends `text`, and waits until the server has emitted `event`. */
async function begin(server: Server, text: string, event = 'request') {
  const seen = once(server, event)
  const socket: Socket = connect((server.address() as AddressInfo).port, '127.0.0.1')
  socket.write(text)
  await seen
  return { socket, answers: buffer(socket).then((bytes) => told(bytes.toString())) }
}

describe.each([
  ['the portal', portal, '/healthz'],
  ['the gateway', gateway, '/.wayleave/healthz'],
])('%s', (_, create, health) => {
  const get = `GET ${health} HTTP/1.1\r\nHost: a\r\n`
  const headers = (count: number) => `${get}Connection: close\r\n${'a: b\r\n'.repeat(count - 2)}\r\n`

  test('says in its own format what is wrong with a head', async () => {
    const port = await listening(create())
    const cases = [
      [headers(CONNECTION_LIMITS.headers), /^HTTP\/1.1 200/],
      [headers(CONNECTION_LIMITS.headers + 1), /^HTTP\/1.1 431.*headers_too_large.*at most 500 headers/s],
      [headers(5000).replace('close', 'upgrade\r\nUpgrade: websocket'), /^HTTP\/1.1 431.*at most 500 headers/s],
      [`${get}a b: c\r\n\r\n`, /^HTTP\/1.1 400.*invalid_request.*invalid header token/s],
      [`GET ${health} HTTP/1.1\r\n\r\n`, /^HTTP\/1.1 400.*invalid_request.*Host header is missing/s],
      [`${get}Expect: more\r\n\r\n`, /^HTTP\/1.1 417.*invalid_request/s],
    ] as const
    for (const [sent, answer] of cases) expect(await sendRaw(port, sent)).toMatch(answer)
  })

  test('gives up on a head that never ends, an idle connection and a silent one', async () => {
    const [slow, idle, silent] = await Promise.all([
      listening(create({ headMs: 50 })).then((port) => sendRaw(port, get)),
      listening(create({ idleMs: 1 })).then((port) => sendRaw(port, `${get}\r\n`)),
      listening(create({ silenceMs: 50 })).then((port) => sendRaw(port, '')),
    ])
    expect([told(slow), told(idle), silent]).toEqual([['408 request_timeout'], [expect.stringMatching(/^200/)], ''])
  })
})

test('at the most connections an idle one gives way, and when all are busy the next is refused', async () => {
  const server = portal({}, {}, 2)
  const port = await listening(server)
  const never = 'GET /never HTTP/1.1\r\nHost: a\r\n\r\n'
  const [busy, idle] = [await begin(server, never), await begin(server, '', 'connection')]
  const next = await begin(server, never)
  expect(await idle.answers).toEqual([])
  expect(told(await sendRaw(port, ''))).toEqual(['503 unavailable'])
  expect([busy.socket.closed, next.socket.closed]).toEqual([false, false])
})

test('a body announced as too large is refused before it is asked for', async () => {
  const port = await listening(portal())
  const announce = async (path: string, bytes: number, more = '') => {
    const socket = connect(port, '127.0.0.1')
    socket.write(post(path, `Expect: 100-continue\r\n${more}Content-Length: ${bytes}`))
    const [first] = await once(socket, 'data')
    socket.destroy()
    return String(first).slice(9, 12)
  }
  const limits = [
    ['/', BODY_LIMITS.bytes],
    ['/', MAX_FORM_BYTES, 'Next-Action: a\r\n'],
    ['/api/v1/sites/a/imports', MAX_FILE_BYTES],
  ] as const
  for (const [path, bytes, more] of limits) {
    expect([await announce(path, bytes, more), await announce(path, bytes + 1, more)]).toEqual(['100', '413'])
  }
})

test('a form of no stated length reaches Next only if it fits, and its connection goes on either way', async () => {
  const port = await listening(portal())
  const form = post('/', 'Content-Type: multipart/form-data; boundary=a\r\nTransfer-Encoding: chunked')
  const sent = [MAX_FORM_BYTES, 3 * MAX_FORM_BYTES, 1, MAX_FORM_BYTES + 1].map((bytes) => form + chunked(bytes))
  expect(told(await sendRaw(port, sent.join('') + LAST))).toEqual([
    `200 read ${MAX_FORM_BYTES}`,
    '413 too_large',
    '200 read 1',
    '413 too_large',
    '200 early',
  ])
})

test('a client that sends everything before it reads, on a connection that is to close, gets its refusal', async () => {
  const socket = connect({ port: await listening(portal()), host: '127.0.0.1', allowHalfOpen: true })
  const bytes = 2 * BODY_LIMITS.bytes
  socket.write(post('/', `Connection: close\r\nContent-Length: ${bytes}`))
  await once(socket.end(Buffer.alloc(bytes)), 'finish')
  expect(told((await buffer(socket)).toString())).toEqual(['413 too_large'])
})

test('a body that stalls is given up, and an import’s once it has been answered or its request is too old', async () => {
  const port = await listening(portal({ headMs: 200, requestMs: 200 }, { ms: 20 }))
  const paths = ['/form', '/api/v1/sites/early/imports', '/api/v1/sites/a/imports']
  expect(await Promise.all(paths.map((path) => sendRaw(port, `${post(path, 'Content-Length: 9')}x`)))).toEqual([
    expect.stringMatching(/^HTTP\/1.1 408.*request_timeout.*body within 0.02 seconds/s),
    expect.stringMatching(/early$/),
    expect.stringMatching(/^HTTP\/1.1 408.*request_timeout.*request within 0.2/s),
  ])
})

test('when unfinished bodies fill their room the oldest gives way, and whole ones take none', async () => {
  const server = portal({}, { unfinishedBytes: 30_000 })
  const port = await listening(server)
  const allButOne = post('/', 'Connection: close\r\nContent-Length: 10001') + 'x'.repeat(10_000)
  const [first, second, third] = [
    await begin(server, allButOne),
    await begin(server, allButOne),
    await begin(server, allButOne),
  ]
  expect(await first.answers).toEqual(['408 request_timeout'])
  third.socket.write('x')
  expect(await third.answers).toEqual(['200 read 10001'])
  for (let round = 0; round < 3; round += 1) expect(await sendRaw(port, `${allButOne}x`)).toMatch(/read 10001$/)
  second.socket.write('x')
  expect(await second.answers).toEqual(['200 read 10001'])
})
