import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { createGzip, gzipSync } from 'node:zlib'
import { afterAll, expect, test } from 'vitest'
import { clientsOf } from '@/test/gate/client'
import { PAGE, startOrigin, writeUntilBlocked } from '@/test/gate/origin'
import { type Lab, licenseLab, putQuay } from '@/test/gate/publisher'
import { readReply } from '@/test/http'
import { createTestServices } from '@/test/services'
import { createGateway } from '../hosts/gateway'
import { openGate } from '../open-gate'
import { askForWholeBody, decoded, type Editor, readBeginning, withBody } from './reply'

let editor: Editor
const services = await createTestServices()
const admin = services.system
const origin = await startOrigin()
await putQuay(admin, origin.url)
const gate = await openGate(services.config, services.log, 'gateway', [() => ({ editorFor: () => editor })], () =>
  services.now(),
)
const { server, drain } = createGateway(gate)
await once(server.listen(0, '127.0.0.1'), 'listening')
const client = clientsOf((server.address() as AddressInfo).port)

afterAll(async () => {
  await drain(0)
  await gate.close()
  origin.close()
  await services.close()
})

const MANY_BYTES = 200_000_000
const PASSING: Editor = { edit: decoded }
const SHOUTING: Editor = {
  askOrigin: askForWholeBody,
  async edit(reply) {
    const { bytes, isWhole, reply: again } = await readBeginning(decoded(reply), 10_000)
    return isWhole ? withBody(again, Buffer.from(bytes.toString().toUpperCase()), {}) : again
  },
}
const REFUSING: Editor = { edit: () => ({ code: 'not_licensed', message: 'No.' }) }

function labWith(chosen: Editor) {
  editor = chosen
  return licenseLab(admin)
}
const open = (lab: Lab, path: string, signal?: AbortSignal) =>
  client.open(path, { headers: lab.auth, ...(signal && { signal }) })

test('an edited body is what is sent, described and billed', async () => {
  const lab = await labWith(SHOUTING)
  const own = { 'content-encoding': 'gzip', etag: '"a"', 'accept-ranges': 'bytes' }
  const path = origin.serve((_, response) => response.writeHead(200, own).end(gzipSync(PAGE)))
  const headers = { ...lab.auth, range: 'bytes=0-1', 'accept-encoding': 'zstd, gzip;q=0.5' }
  const reply = await client.read(path, { headers })
  expect([reply.text, reply.headers.etag, reply.headers['content-encoding']]).toEqual([
    PAGE.toUpperCase(),
    undefined,
    undefined,
  ])
  expect([origin.last().headers.range, origin.last().headers['accept-encoding']]).toEqual([undefined, 'gzip'])
  expect((await client.read(path, { headers, method: 'HEAD' })).headers['content-length']).toBe(String(PAGE.length))
  expect(await lab.billedAfter(2)).toEqual({ requests: 1, bytes: PAGE.length })
})

test.each([
  ['in chunks', false],
  ['until it closes', true],
])(
  'a client that does not read holds back an origin that sends %s, and then gets every byte',
  async (_, endsByClosing) => {
    const lab = await labWith(SHOUTING)
    const { path, response: held } = origin.hold()
    const opening = open(lab, path)
    const response = await held
    if (endsByClosing) response.setHeader('connection', 'close').removeHeader('transfer-encoding')
    const written = await writeUntilBlocked(response, MANY_BYTES)
    expect(written).toBeLessThan(MANY_BYTES / 4)
    response.end()
    expect((await readReply(await opening)).bytes.length).toBe(written)
    expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: written })
  },
)

test('a decompression bomb is unpacked only as fast as it is read, and no further once the client has left', async () => {
  const lab = await labWith(SHOUTING)
  const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(2_000_000))))
  const path = origin.serve((_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(bomb))
  const reply = await open(lab, path)
  await once(reply, 'readable')
  await client.read('/.wayleave/healthz')
  reply.destroy()
  expect((await lab.billedAfter(1)).bytes).toBeLessThan(MANY_BYTES / 4)
})

test('a client that leaves one large buffer is billed for a part of it', async () => {
  const lab = await labWith({ edit: (reply) => withBody(reply, Buffer.alloc(MANY_BYTES / 4), {}) })
  ;(await open(lab, '/blog/a')).destroy()
  expect((await lab.billedAfter(1)).bytes).toBeLessThan(MANY_BYTES / 8)
})

test('a client that leaves while an editor waits frees the origin, tells the editor, and is not billed', async () => {
  let started: (ended: AbortSignal) => void
  const editing = new Promise<AbortSignal>((resolve) => {
    started = resolve
  })
  const lab = await labWith({
    edit(reply, ended) {
      started(ended)
      return SHOUTING.edit(reply, ended)
    },
  })
  const { path, response: held } = origin.hold()
  const leaving = new AbortController()
  open(lab, path, leaving.signal).catch(() => {})
  const response = await held
  response.write('a start')
  const ended = await editing
  leaving.abort()
  await once(response, 'close')
  expect([ended.aborted, await lab.billedAfter(1), (await lab.events())[0]?.status]).toEqual([
    true,
    { requests: 0, bytes: 0 },
    499,
  ])
})

test.each([
  ['refuses', REFUSING, 403],
  ['throws', { edit: () => Promise.reject(new Error('A fault')) }, 502],
])('an editor that %s frees the origin, and nothing is billed', async (_, chosen, status) => {
  const lab = await labWith(chosen)
  const { path, response: held } = origin.hold()
  const opening = open(lab, path)
  const response = await held
  response.write('without end')
  await once(response, 'close')
  expect([(await opening).statusCode, await lab.billedAfter(1)]).toEqual([status, { requests: 0, bytes: 0 }])
})

test('an origin that breaks off is never billed: a 502 before the first byte, and a broken body after it', async () => {
  const lab = await labWith(SHOUTING)
  const early = [
    origin.serve((_, response) => response.write('a start', () => response.destroy())),
    origin.serve((_, response) =>
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(PAGE).subarray(0, 30)),
    ),
    origin.serve((_, response) => response.writeHead(200, { 'content-encoding': 'zstd' }).end(PAGE)),
  ]
  for (const path of early) expect((await client.crawl(path, lab.auth)).code).toBe('origin_unavailable')

  editor = PASSING
  const { path, response: held } = origin.hold()
  const opening = open(lab, path)
  const response = await held
  const packing = createGzip()
  packing.pipe(response.writeHead(200, { 'content-encoding': 'gzip' }))
  packing.write(PAGE, () => packing.flush())
  const reply = await opening
  response.destroy()
  await expect(readReply(reply)).rejects.toThrow('aborted')
  expect(await lab.billedAfter(4)).toEqual({ requests: 0, bytes: 0 })
})

test.each([200, 204, 304])('a %i that names an encoding and has no body is no fault', async (status) => {
  const lab = await labWith(SHOUTING)
  const path = origin.serve((_, response) => response.writeHead(status, { 'content-encoding': 'gzip' }).end())
  expect((await client.crawl(path, lab.auth)).status).toBe(status)
})
