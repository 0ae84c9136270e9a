import { once } from 'node:events'
import net from 'node:net'
import { PassThrough } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { deleteSite, putSite } from '@/lib/licensing/sites'
import { newSecret } from '@/lib/platform/secrets'
import { freePort } from '@/lib/runtime/ports'
import { AI_CRAWLER, BROWSER, SITE_HOST } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin, writeUntilBlocked } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { readReply, sendRaw } from '@/test/http'
import { createTestServices } from '@/test/services'

const services = await createTestServices()
const admin = services.system
const origin = await startOrigin()
const node = await startNode(services)
const { read, crawl } = node
const MEGABYTE = 1024 * 1024
const statusesIn = (replies: string) => [...replies.matchAll(/HTTP\/1.1 (\d+)/g)].map(([, status]) => Number(status))

beforeEach(async () => {
  await putQuay(admin, origin.url)
})
afterAll(async () => {
  await node.stop()
  origin.close()
  await services.close()
})

describe('bodies', () => {
  test.each(['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'PROPFIND'])(
    '%s arrives with its body',
    async (method) => {
      const path = origin.serve(async (request, response) => response.end(`${request.method} ${await text(request)}`))
      const sent = { method, body: 'a=é', headers: { 'content-length': '4' } }
      expect((await read(path, sent)).text).toBe(`${method} a=é`)
    },
  )

  test('both directions stream at once, without waiting for an end', async () => {
    const path = origin.serve((request, response) => request.pipe(response))
    const upload = new PassThrough()
    upload.write('one')
    const answer = await node.open(path, { method: 'POST', body: upload })
    expect(String((await once(answer, 'data'))[0])).toBe('one')
    upload.end('two')
    expect(await text(answer)).toBe('two')
  })

  test('a client that stops reading stops the origin, and later gets every byte', async () => {
    const held = origin.hold()
    const opening = node.open(held.path)
    const written = await writeUntilBlocked(await held.response, 256 * MEGABYTE)
    expect(written).toBeLessThan(64 * MEGABYTE)
    ;(await held.response).end()
    expect((await buffer(await opening)).length).toBe(written)
  })

  test('an origin that stops reading stops the upload, and later gets every byte', async () => {
    const held = origin.hold()
    const upload = new PassThrough()
    const replying = read(held.path, { method: 'PUT', body: upload })
    const written = await writeUntilBlocked(upload, 256 * MEGABYTE)
    expect(written).toBeLessThan(64 * MEGABYTE)
    upload.end()
    const response = await held.response
    response.end(String((await buffer(response.req)).length))
    expect((await replying).text).toBe(String(written))
  })

  test('an origin that answers before the upload has ended is heard, and the connection stays usable', async () => {
    const path = origin.serve((_, response) => response.writeHead(413).end('too much'))
    const socket = net.connect(node.port, '127.0.0.1')
    socket.write(`POST ${path} HTTP/1.1\r\nHost: a\r\nContent-Length: ${MEGABYTE + 1}\r\n\r\nx`)
    expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 413/)
    socket.write(`${'x'.repeat(MEGABYTE)}GET /blog/a HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`)
    expect(await text(socket)).toContain(PAGE)
  })

  test('an upload is invited only once the request is let in', async () => {
    const path = origin.serve((request, response) => request.pipe(response))
    const head = (agent: string) =>
      `POST ${path} HTTP/1.1\r\nHost: ${SITE_HOST}\r\nUser-Agent: ${agent}\r\nExpect: 100-continue\r\nContent-Length: 2\r\nConnection: close\r\n\r\n`
    expect(await sendRaw(node.port, head(AI_CRAWLER))).toMatch(/^HTTP\/1.1 401/)
    expect(await sendRaw(node.port, `${head(BROWSER)}hi`)).toMatch(/^HTTP\/1.1 100 Continue\r\n\r\nHTTP\/1.1 200.*hi/s)
  })

  test('compressed bytes are untouched, and are what is billed', async () => {
    const packed = gzipSync(PAGE)
    const path = origin.serve((_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(packed))
    const lab = await licenseLab(admin)
    const reply = await crawl(path, { ...lab.auth, 'accept-encoding': 'gzip' })
    expect(origin.last().headers['accept-encoding']).toBe('gzip')
    expect([reply.headers['content-encoding'], reply.bytes]).toEqual(['gzip', packed])
    expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: packed.length })
  })

  test('an upload to an origin that is down is read to its end, so that the client gets to see the 502', async () => {
    await putQuay(admin, `http://127.0.0.1:${await freePort()}`)
    const upload = `POST /blog/a HTTP/1.1\r\nHost: a\r\nContent-Length: ${MEGABYTE}\r\n\r\n${'x'.repeat(MEGABYTE)}`
    const replies = await sendRaw(
      node.port,
      `${upload}GET /.wayleave/healthz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`,
    )
    expect(statusesIn(replies)).toEqual([502, 200])
  }, 10_000)

  test('an HTTP/1.0 client, which knows no 1xx answer, is sent none', async () => {
    const ask = 'POST /blog/a HTTP/1.0\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\nhi'
    expect(statusesIn(await sendRaw(node.port, ask))).toEqual([200])
  })
})

describe('pipelined requests', () => {
  const ask = (path: string, header = 'Accept: */*') => `GET ${path} HTTP/1.1\r\nHost: a\r\n${header}\r\n\r\n`

  test('all arrive whole at a slow reader', async () => {
    const first = origin.hold()
    const socket = net.connect(node.port, '127.0.0.1')
    socket.write(ask(first.path))
    const bytes = await writeUntilBlocked(await first.response, 256 * MEGABYTE)
    socket.write(ask('/blog/a', 'Connection: close'))
    await read('/blog/b')
    ;(await first.response).end()
    const replies = await text(socket)
    expect([replies.length > bytes, replies.endsWith(PAGE)]).toEqual([true, true])
  }, 10_000)

  test('reach the origin one at a time, and only so many may wait', async () => {
    let [running, most] = [0, 0]
    const path = origin.serve((_, response) => {
      most = Math.max(most, ++running)
      setImmediate(() => response.end(String(running--)))
    })
    const replies = await sendRaw(node.port, ask(path).repeat(101) + ask(path, 'Connection: close'))
    expect(most).toBe(1)
    expect(statusesIn(replies)).toEqual([...Array(101).fill(200), 429])
  })
})

describe('headers', () => {
  test("a person's answer keeps its status, cookies, caching and bytes that are not ASCII", async () => {
    const disposition = Buffer.from('attachment; filename="café.txt"').toString('latin1')
    const cookies = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2; HttpOnly']
    const path = origin.serve((_, response) => {
      const headers = {
        'set-cookie': cookies,
        'cache-control': 'public, s-maxage=60',
        'content-disposition': disposition,
      }
      response.writeHead(418, { ...headers, 'content-length': 2 }).end(Buffer.from('ok'))
    })
    const reply = await read(path)
    expect(reply.status).toBe(418)
    expect(reply.headers).toMatchObject({
      'set-cookie': cookies,
      'cache-control': 'public, s-maxage=60',
      'content-disposition': disposition,
      'content-length': '2',
    })
  })

  test('hop-by-hop headers stop here, in both directions', async () => {
    const path = origin.serve((_, response) => {
      response.writeHead(200, { connection: 'x-hop', 'x-hop': '1', 'proxy-authenticate': 'Basic', 'x-kept': '1' }).end()
    })
    const headers = {
      connection: 'close, X-Hop',
      'x-hop': '1',
      te: 'trailers',
      'proxy-authorization': 'x',
      'x-kept': '1',
    }
    const reply = await read(path, { headers })
    for (const received of [origin.last().headers, reply.headers]) {
      expect(received['x-kept']).toBe('1')
      expect(Object.keys(received).filter((name) => /^(x-hop|te|proxy-.*)$/.test(name))).toEqual([])
    }
  })

  test("the origin is told who asked, and hears nothing of a client's own forwarded headers", async () => {
    const forged = {
      'x-forwarded-for': '1.1.1.1',
      x_forwarded_for: '1.1.1.1',
      forwarded: 'for=1.1.1.1',
      'x-real-ip': '1.1.1.1',
    }
    await read('/blog/a', {
      headers: { ...forged, 'x-forwarded-proto': 'https', 'x-original-url': '/1.1.1.1', host: 'Quay.example:8080' },
    })
    expect(origin.last().rawHeaders.join()).not.toContain('1.1.1.1')
    expect(origin.last().headers).toMatchObject({
      host: new URL(origin.url).host,
      'x-forwarded-for': '127.0.0.1',
      'x-forwarded-host': 'quay.example:8080',
      'x-forwarded-proto': 'http',
    })
  })

  test("behind a trusted proxy, the proxy's word is passed on", async () => {
    const behind = await startNode(services, { trustedProxies: ['127.0.0.1/32'] })
    onTestFinished(() => behind.stop())
    await putQuay(admin, origin.url, { preserve_host: true })
    await behind.read('/blog/a', { headers: { 'x-forwarded-for': '198.51.100.7', 'x-forwarded-proto': 'https' } })
    expect(origin.last().headers).toMatchObject({
      host: SITE_HOST,
      'x-forwarded-for': '198.51.100.7, 127.0.0.1',
      'x-real-ip': '198.51.100.7',
      'x-forwarded-proto': 'https',
    })
  })

  test("the site's own keys and cookies pass untouched, and the portal's pass in neither direction", async () => {
    const path = origin.serve((_, response) => response.setHeader('set-cookie', ['wayleave.session=x', 'cart=1']).end())
    const own = { 'x-api-key': 'lic_theirs', authorization: 'Bearer site-token' }
    const cookie = 'a=1; wayleave.session=s; __Secure-wayleave.session=s; b=2'
    const reply = await read(`${path}?api_key=site%2Dkey&x=%7e`, { headers: { ...own, cookie } })
    expect(origin.last().url).toBe(`${path}?api_key=site%2Dkey&x=%7e`)
    expect(origin.last().headers).toMatchObject({ ...own, cookie: 'a=1; b=2' })
    expect(reply.headers['set-cookie']).toEqual(['cart=1'])
  })

  test("our key beside the site's own token takes only itself out, as does an API token sent here by mistake", async () => {
    const lab = await licenseLab(admin)
    await crawl('/blog/a', { ...lab.auth, authorization: 'Basic c2l0ZQ==' })
    expect(origin.last().headers.authorization).toBe('Basic c2l0ZQ==')
    await read('/blog/a', { headers: { authorization: `Bearer ${newSecret('wla')}` } })
    expect(origin.last().headers.authorization).toBeUndefined()
    await read(`/blog/a?apikey=${lab.key.secret}`)
    expect(origin.last().url).toBe('/blog/a?apikey=lic_redacted')
  })

  test("an origin that echoes a TRACE does not give away the site's shared secret", async () => {
    const { origin_secret } = await putQuay(admin, origin.url, { generate_origin_secret: true })
    const path = origin.serve((request, response) => response.end(request.rawHeaders.join()))
    expect((await read(path)).text).toContain(origin_secret)
    expect((await read(path, { method: 'TRACE' })).text).not.toContain(origin_secret)
  })

  test("a request that names no host is taken to be for the site's first", async () => {
    await putQuay(admin, origin.url, { preserve_host: true })
    const path = origin.serve((_, response) => response.writeHead(302, { location: `${origin.url}/next` }).end())
    expect(await sendRaw(node.port, `GET ${path} HTTP/1.0\r\n\r\n`)).toContain(`location: http://${SITE_HOST}/next`)
    expect(origin.last().headers.host).toBe(SITE_HOST)
  })

  test('a lone site that keeps Host sends its origin none but its own names', async () => {
    await putQuay(admin, origin.url, { preserve_host: true })
    await read('/blog/a', { headers: { host: 'intranet.example' } })
    expect(origin.last().headers.host).toBe(SITE_HOST)
    await read('/blog/a', { headers: { host: `${SITE_HOST}.:8443` } })
    expect(origin.last().headers.host).toBe(`${SITE_HOST}.:8443`)
  })

  test("a redirect to the site's name on the origin's port, as nginx makes them, gets the public address", async () => {
    await putQuay(admin, origin.url, { preserve_host: true })
    const redirectTo = async (location: string) =>
      (await read(origin.serve((_, response) => response.writeHead(301, { location }).end()))).headers.location
    expect(await redirectTo(`http://${SITE_HOST}:${new URL(origin.url).port}/docs/`)).toBe(`http://${SITE_HOST}/docs/`)
    for (const meant of [`https://${SITE_HOST}/docs/`, `http://${SITE_HOST}:1/docs/`]) {
      expect(await redirectTo(meant)).toBe(meant)
    }
  })

  test("redirects and cookies that name the origin's address get the public one", async () => {
    const redirectTo = async (location: string) => {
      const cookie = 'a=1; Domain=127.0.0.1; Path=/'
      const path = origin.serve((_, response) => response.writeHead(302, { location, 'set-cookie': cookie }).end())
      const { headers } = await read(path)
      expect(headers['set-cookie']).toEqual(['a=1; Path=/'])
      return headers.location
    }
    expect(await redirectTo(`${origin.url}/next?a=%2F#b`)).toBe(`http://${SITE_HOST}/next?a=%2F#b`)
    expect(await redirectTo('../next')).toBe('../next')
    expect(await redirectTo(`https://other.example/?to=${origin.url}`)).toBe(`https://other.example/?to=${origin.url}`)
    await putQuay(admin, origin.url, { public_url: 'https://www.quay.example' })
    expect(await redirectTo(`${origin.url}/next`)).toBe('https://www.quay.example/next')
  })
})

describe('upgrades', () => {
  const sockets = new WebSocketServer({ server: origin.server, path: '/blog/live' })
  sockets.on('connection', (socket) => socket.on('message', (data) => socket.send(data)).send('welcome'))
  const connect = (path: string, headers: object) =>
    new WebSocket(`ws://127.0.0.1:${node.port}${path}`, ['chat'], { headers: { host: SITE_HOST, ...headers } })
  const statusOf = async (socket: WebSocket) => (await once(socket, 'unexpected-response'))[1].statusCode

  test('a WebSocket carries messages both ways, and its close', async () => {
    const socket = connect('/blog/live', { 'user-agent': BROWSER })
    expect(String((await once(socket, 'message'))[0])).toBe('welcome')
    expect(socket.protocol).toBe('chat')
    socket.send(Buffer.alloc(2 * MEGABYTE, 'x'))
    expect((await once(socket, 'message'))[0].length).toBe(2 * MEGABYTE)
    socket.close(4000)
    expect((await once(socket, 'close'))[0]).toBe(4000)
  })

  test("a handshake can be refused by the gate or by the origin, and a key's is a plain request", async () => {
    expect(await statusOf(connect('/blog/live', { 'user-agent': AI_CRAWLER }))).toBe(401)
    expect(await statusOf(connect('/blog/elsewhere', { 'user-agent': BROWSER }))).toBe(400)
    const lab = await licenseLab(admin)
    expect(await statusOf(connect('/blog/live', lab.auth))).toBe(200)
    expect(origin.last().headers.upgrade).toBeUndefined()
  })

  test('a client that hangs up on a handshake is not billed for the answer that came too late', async () => {
    const lab = await licenseLab(admin)
    const held = origin.hold()
    const socket = net.connect(node.port, '127.0.0.1')
    socket.write(
      `GET ${held.path} HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nX-API-Key: ${lab.key.secret}\r\n\r\n`,
    )
    const response = await held.response
    socket.destroy()
    await read('/blog/a')
    response.end('late')
    expect(await lab.billedAfter(1)).toEqual({ requests: 0, bytes: 0 })
  })

  test('a client that only offers HTTP/2 is served, body and all', async () => {
    const path = origin.serve((request, response) => request.pipe(response))
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AAE' }
    const body = 'x'.repeat(200_000)
    expect((await read(path, { method: 'POST', headers, body })).text).toBe(body)
  })
})

describe('hosts', () => {
  test('a lone site answers to any name; among several, an unknown name is a clear 404', async () => {
    const at = (host: string) => read('/blog/spring-tides', { headers: { host } })
    expect((await at('anything.example')).text).toBe(PAGE)
    await putSite(admin, 'sample', { name: 'Sample', hosts: ['sample.example'], origin: 'sample', mode: 'enforce' })
    onTestFinished(() => deleteSite(admin, 'sample'))
    expect(await at('anything.example')).toMatchObject({
      status: 404,
      code: 'unknown_site',
      message: expect.stringContaining('anything.example'),
    })
    expect((await at('QUAY.example.:8080')).text).toBe(PAGE)
    expect((await at('sample.example')).text).toContain('sample content')
    expect((await read('http://sample.example/blog/spring-tides')).text).toContain('sample content')
    expect((await at('quay.example/evil')).status).toBe(400)
  })

  test('/.wayleave/ is never the origin’s, and health answers for any name', async () => {
    const before = origin.seen.length
    const statuses = ['healthz', 'readyz', 'other'].map(
      async (name) => (await crawl(`/.wayleave/${name}`, { host: 'x' })).status,
    )
    expect(await Promise.all(statuses)).toEqual([200, 200, 404])
    expect(origin.seen.length).toBe(before)
  })

  test('an origin that leads back to the gateway is an error, not a loop', async () => {
    await putQuay(admin, `http://127.0.0.1:${node.port}`)
    expect(await read('/')).toMatchObject({ status: 502, message: expect.stringContaining('leads back') })
  })

  test('an origin that drops a reused connection is asked again, but never twice for a POST', async () => {
    let asked = 0
    const path = origin.serve((request, response) =>
      asked++ % 2 === 0 ? request.socket.destroy() : response.end('ok'),
    )
    expect((await read(path)).text).toBe('ok')
    expect((await read(path, { method: 'POST' })).status).toBe(502)
    expect(asked).toBe(3)
  })

  test('headers past the limit are refused', async () => {
    expect((await read('/', { headers: { cookie: 'x'.repeat(66_000) } })).status).toBe(431)
  })
})

describe('stopping', () => {
  test('a request in progress finishes and is billed; one that outlasts the wait is cut off and free', async () => {
    const leaving = await startNode(services)
    const lab = await licenseLab(admin)
    const [quick, slow] = [origin.hold(), origin.hold()]
    const [quickAnswer, slowAnswer] = await Promise.all(
      [quick, slow].map(async ({ path, response }) => {
        const opening = leaving.open(path, { headers: lab.auth })
        ;(await response).write('half ')
        return opening
      }),
    )
    const stopping = leaving.stop(1500)
    ;(await quick.response).end('whole')
    expect((await readReply(quickAnswer!)).text).toBe('half whole')
    await expect(readReply(slowAnswer!)).rejects.toThrow('aborted')
    await stopping
    expect((await lab.events()).filter((event) => event.billable).map((event) => event.path)).toEqual([quick.path])
    expect(await lab.events()).toHaveLength(2)
  })
})
