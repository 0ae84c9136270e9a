import type { IncomingMessage, ServerResponse } from 'node:http'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { serveLicensedContent } from '@/lib/gate/hosts/middleware'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { STAMP_HEADER, writeStamp } from '@/lib/platform/request-stamp'
import { MAX_PAGE_BYTES } from '@/lib/renditions/model'
import { traceWatermarks } from '@/lib/renditions/watermark/trace'
import { articlePage, numberedWords, PROSE, splitFrontMatter } from '@/test/articles'
import { borrowDataStore } from '@/test/data-store'
import { startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { type Lab, licenseLab, putQuay } from '@/test/gate/publisher'
import { createTestServices } from '@/test/services'

const services = await createTestServices({}, borrowDataStore)
const admin = services.system
const origin = await startOrigin()
await putQuay(admin, origin.url, { public_url: 'http://quay.example' })
const node = await startNode(services)

afterAll(async () => {
  await node.stop()
  origin.close()
  await services.close()
})

type Fields = Record<string, string>

const MARKDOWN = { accept: 'text/markdown' }
const EITHER = { accept: 'text/markdown, text/html;q=0.9' }
const MARK = /[\u2061-\u2064]/g
const CHANGED_AT = 'Sun, 01 Mar 2026 08:00:00 GMT'
const HEAD = '<meta name="author" content="Sample Writer"><meta property="article:published_time" content="2026-03-01">'
const ARTICLE = articlePage(`<p>${PROSE} See <a href="${origin.url}/docs/">the docs</a>.</p>`, { head: HEAD })
const EXCERPTS = { delivery: { excerpt_paths: ['/blog/route-*'], excerpt_words: 20 } }
const MARKS = { delivery: { watermark: true } }

/** Served as a file server would: with validators and ranges. */
function file(type: string, content: string | Buffer, more: Fields = {}) {
  return origin.serve(({ headers }: IncomingMessage, response: ServerResponse) => {
    const body = Buffer.from(content)
    const own = { 'content-type': type, etag: '"v1"', 'last-modified': CHANGED_AT, 'accept-ranges': 'bytes', ...more }
    if (headers['if-none-match'] === '"v1"') return response.writeHead(304, { etag: '"v1"' }).end()
    if (headers.range?.includes(',')) {
      return response
        .writeHead(206, { 'content-type': 'multipart/byteranges; boundary=b' })
        .end(`--b\r\n\r\n${body.toString()}`)
    }
    const [, first, last] = /(\d+)-(\d+)/.exec(headers.range ?? '') ?? []
    if (!first) return response.writeHead(200, { ...own, 'content-length': body.length }).end(body)
    response.writeHead(206, { ...own, 'content-range': `bytes ${first}-${last}/${body.length}` })
    return response.end(body.subarray(Number(first), Number(last) + 1))
  })
}

const HOSTS = {
  async gateway(lab: Lab, path: string, headers: Fields = {}, method = 'GET') {
    const { status, headers: got, bytes } = await node.read(path, { method, headers: { ...lab.auth, ...headers } })
    return { status, headers: got as Fields, bytes, text: bytes.toString() }
  },
  async portal(lab: Lab, path: string, fields: Fields = {}, method = 'GET') {
    const target = `/licensed-content${path}`
    const stamp = writeStamp({ address: '127.0.0.1', protocol: 'http', httpVersion: '1.1', target })
    const headers = { ...lab.auth, ...fields, [STAMP_HEADER]: stamp }
    const response = await serveLicensedContent(
      node.gate,
      new Request(`http://localhost${target}`, { method, headers }),
    )
    const bytes = Buffer.from(await response.arrayBuffer())
    return { status: response.status, headers: Object.fromEntries(response.headers), bytes, text: bytes.toString() }
  },
}

const marksIn = async (text: string) =>
  (await traceWatermarks(admin, { text })).matches.map(({ license_id, marks }) => [license_id, marks])

describe.each(['gateway', 'portal'] as const)('at the %s', (host) => {
  const get = HOSTS[host].bind(null)

  test('a license gets Markdown with its own attribution and signals, and is billed those bytes', async () => {
    const lab = await licenseLab(admin, { uses: ['ai-input'], contract: { attribution_required: true } })
    const own = { vary: 'Accept-Language', 'content-signal': 'ai-train=yes', 'content-encoding': 'gzip' }
    const path = file('text/html', gzipSync(ARTICLE), own)
    const { headers, text, bytes } = await get(lab, path, MARKDOWN)
    const { fields, body } = splitFrontMatter(text)

    expect(origin.last().headers.accept).toMatch(/^text\/html,/)
    expect(fields).toMatchObject({ title: 'Spring tides', author: 'Sample Writer', date: '2026-03-01' })
    expect(fields.canonical_url).toBe(`http://quay.example${path}`)
    expect(fields.attribution).toMatch(/^Sample Writer, The Quay, .*http:\/\/quay.example\/blog\//)
    expect(body).toContain('[the docs](http://quay.example/docs/)')
    expect(text).not.toMatch(/FURNITURE|127\.0\.0\.1|[\u2061-\u2064]/)
    expect(headers).toMatchObject({
      'content-type': 'text/markdown; charset=utf-8',
      'content-signal': 'search=no, ai-input=yes, ai-train=no',
      vary: 'Accept-Language, Accept',
    })
    expect([headers['content-encoding'], headers['accept-ranges']]).toEqual([undefined, undefined])
    expect(Number(headers['x-markdown-tokens']) / text.split(/\s+/).length).toSatisfy((ratio) => ratio > 1 && ratio < 2)
    expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: bytes.length })

    const other = await get(await licenseLab(admin), path, MARKDOWN)
    expect(other.text).toBe(text.replace(/^attribution.*\n/m, ''))
    expect(other.headers['content-signal']).toBe('search=no, ai-input=yes, ai-train=yes')
  })

  test('each variant has its own validator, and HEAD tells what GET would', async () => {
    const lab = await licenseLab(admin)
    const path = file('text/html', ARTICLE)
    const [html, markdown] = [await get(lab, path, { accept: '*/*' }), await get(lab, path, MARKDOWN)]
    expect([html.text, html.headers.etag, html.headers.vary]).toEqual([ARTICLE, '"v1"', 'Accept'])
    const etag = markdown.headers.etag!

    const cases: [Fields, number][] = [
      [{ ...MARKDOWN, 'if-none-match': `"x", W/${etag}` }, 304],
      [{ ...MARKDOWN, 'if-modified-since': CHANGED_AT }, 304],
      [{ 'if-none-match': '"v1"' }, 304],
      [{ ...MARKDOWN, 'if-none-match': '"v1"', 'if-modified-since': CHANGED_AT }, 200],
      [{ 'if-none-match': etag }, 200],
      [{ ...MARKDOWN, 'if-match': etag }, 200],
    ]
    for (const [asked, status] of cases) {
      const { headers, ...reply } = await get(lab, path, asked)
      expect([reply.status, headers.etag, headers.vary]).toEqual([status, asked.accept ? etag : '"v1"', 'Accept'])
    }
    expect((await get(lab, path, { ...MARKDOWN, 'if-match': '"v1"' })).status).toBe(412)

    const head = await get(lab, path, MARKDOWN, 'HEAD')
    for (const name of ['content-type', 'content-length', 'etag', 'vary', 'x-markdown-tokens', 'content-signal']) {
      expect(head.headers[name], name).toBe(markdown.headers[name])
    }
    expect((await lab.billedAfter(10)).requests).toBe(5)
  })

  test('other files and other statuses go through as they are, with their ranges and validators', async () => {
    const lab = await licenseLab(admin, MARKS)
    const path = file('application/pdf', '%PDF and so on')
    expect(await get(lab, path, MARKDOWN)).toMatchObject({ status: 200, text: '%PDF and so on' })
    expect(await get(lab, path, { ...MARKDOWN, range: 'bytes=1-3' })).toMatchObject({ status: 206, text: 'PDF' })
    expect((await get(lab, path, { range: 'bytes=1-2,4-5' })).status).toBe(206)
    expect((await get(lab, path, { ...MARKDOWN, 'if-none-match': '"v1"' })).status).toBe(304)
    const missing = origin.serve((_, response) => response.writeHead(404, { 'content-type': 'text/html' }).end(ARTICLE))
    expect(await get(lab, missing, MARKDOWN)).toMatchObject({ status: 404, text: ARTICLE })

    const page = file('text/html', ARTICLE)
    expect(await get(lab, page, { range: 'bytes=2-8' })).toMatchObject({ status: 206, text: 'doctype' })
    expect((await get(lab, page, { ...MARKDOWN, range: 'bytes=2-8' })).text).toBe((await get(lab, page, MARKDOWN)).text)
  })

  test('past a limit a license gets the HTML and the reason, or if it takes only Markdown an unbilled 406', async () => {
    const lab = await licenseLab(admin)
    const large = ' '.repeat(MAX_PAGE_BYTES + 1)
    const path = file('text/html', large)
    const { status, headers, bytes } = await get(lab, path, EITHER)
    expect([status, headers['x-wayleave-unconverted'], bytes.length]).toEqual([200, 'too-large', large.length])
    const refused = await get(lab, path, MARKDOWN)
    expect([refused.status, JSON.parse(refused.text).error.message]).toEqual([
      406,
      expect.stringContaining('over 5 MB'),
    ])
    expect(await lab.billedAfter(2)).toEqual({ requests: 1, bytes: large.length })
  })

  test('no request gets more than the excerpt', async () => {
    const lab = await licenseLab(admin, EXCERPTS)
    const page = `<p>${numberedWords(300)}`
    const path = file('text/html', brotliCompressSync(page), { 'content-encoding': 'br', 'x-summary': 'w21' })
    const asks: [Fields, string?][] = [
      [{}],
      [MARKDOWN],
      [{ accept: 'application/json' }],
      [{ range: 'bytes=100-900', 'if-range': '"v1"' }],
      [{ 'accept-encoding': 'gzip, br, zstd', 'if-none-match': '"v1"' }],
      [{}, 'POST'],
      [{}, 'OPTIONS'],
    ]
    for (const [asked, method] of asks) {
      const { status, headers, text } = await get(lab, path, asked, method)
      expect([status, headers['x-wayleave-excerpt'], headers['x-summary']]).toEqual([200, 'max-words=20', undefined])
      expect(text.match(/w\d+/g)?.join(' ')).toBe(numberedWords(20))
      expect(headers['content-type']).toContain(asked === MARKDOWN ? 'markdown' : 'html')
    }
    expect(splitFrontMatter((await get(lab, path, MARKDOWN)).text).fields.excerpt).toBe(true)
    expect((await get(lab, file('text/plain', numberedWords(300)))).text).toBe(`${numberedWords(20)}…\n`)
    // A license to the whole page has filled the cache by now.
    expect((await get(await licenseLab(admin), path, MARKDOWN)).text).toContain('w300')
    expect((await get(lab, path, MARKDOWN)).text).not.toContain('w21')

    for (const status of [203, 302, 404, 500]) {
      const headers = { 'content-type': 'text/html', location: '/blog/b' }
      const reply = await get(
        lab,
        origin.serve((_, response) => response.writeHead(status, headers).end(page)),
      )
      expect([reply.status, reply.text.includes('w21')]).toEqual([status, false])
    }
  })

  test("Markdown and text carry their own license's mark, whatever range is asked for", async () => {
    const labs = [await licenseLab(admin, MARKS), await licenseLab(admin, MARKS)]
    const page = file('text/html', ARTICLE)
    const texts = [
      file('text/plain; charset=latin1', Buffer.from(`${PROSE} Café`, 'latin1')),
      file('text/markdown', `${PROSE} Café`),
    ]
    const clean = (await get(await licenseLab(admin), page, MARKDOWN)).text
    for (const lab of labs) {
      const { text } = await get(lab, page, MARKDOWN)
      expect([text.replace(MARK, ''), await marksIn(text)]).toEqual([clean, [[lab.id, 5]]])
      expect((await get(lab, page)).text).toBe(ARTICLE)
    }
    for (const path of texts) {
      for (const asked of [{}, { range: 'bytes=0-50' }, { range: 'bytes=0-50,60-300' }] as Fields[]) {
        const { status, text } = await get(labs[0]!, path, asked)
        expect([status, text.replace(MARK, ''), await marksIn(text)]).toEqual([
          200,
          `${PROSE} Café`,
          [[labs[0]!.id, 1]],
        ])
      }
    }
  })
})

test('what cannot be cut is refused, unbilled', async () => {
  const lab = await licenseLab(admin, EXCERPTS)
  const paths = [
    ...['application/pdf', 'image/png', 'application/json', 'text/event-stream', ''].map((type) => file(type, PROSE)),
    origin.serve((_, response) => response.writeHead(206, { 'content-type': 'text/html' }).end(PROSE)),
  ]
  for (const path of paths) {
    const { status, text } = await HOSTS.gateway(lab, path)
    expect([status, JSON.parse(text).error.code]).toEqual([403, 'not_licensed'])
  }
  expect(await lab.billedAfter(paths.length)).toEqual({ requests: 0, bytes: 0 })
})

test('a reader who asks for Markdown without a license gets the page as it is', async () => {
  const { text, headers } = await node.read(file('text/html', ARTICLE), { headers: MARKDOWN })
  expect([text, headers.vary]).toEqual([ARTICLE, undefined])
})

test('a page that unpacks past the limit goes on packed, and one over the limit can still be cut', async () => {
  const lab = await licenseLab(admin)
  const packed = gzipSync(`<p>${numberedWords(100)}</p><script>${' '.repeat(2 * MAX_PAGE_BYTES)}`)
  const path = file('text/html', packed, { 'content-encoding': 'gzip' })
  const { headers, bytes } = await HOSTS.gateway(lab, path, { ...EITHER, 'accept-encoding': 'gzip' })
  expect([headers['x-wayleave-unconverted'], bytes.equals(packed)]).toEqual(['too-large', true])
  expect((await HOSTS.gateway(await licenseLab(admin, EXCERPTS), path, MARKDOWN)).text).toContain('w20…')
})

test('a page nested too deep, or packed in an unknown way, is told apart', async () => {
  const [lab, excerpted] = [await licenseLab(admin), await licenseLab(admin, EXCERPTS)]
  const cases = {
    'too-complex': file('text/html', `${'<span>'.repeat(600)}deep`),
    'unknown-encoding': file('text/html', 'packed', { 'content-encoding': 'zstd' }),
  }
  for (const [reason, path] of Object.entries(cases)) {
    expect((await HOSTS.gateway(lab, path, EITHER)).headers['x-wayleave-unconverted']).toBe(reason)
    expect((await HOSTS.gateway(excerpted, path, EITHER)).status).toBe(403)
  }
})

test('while no thread can take a page, HTML may stand in for Markdown, but no text goes without its mark or cut', async () => {
  const [marked, excerpted] = [await licenseLab(admin, MARKS), await licenseLab(admin, EXCERPTS)]
  const stopping = await startNode(services)
  onTestFinished(() => stopping.stop())
  await stopping.gate.protocols.close()
  const [page, text] = [file('text/html', ARTICLE), file('text/plain', PROSE)]

  expect((await stopping.crawl(page, { ...marked.auth, ...EITHER })).headers['x-wayleave-unconverted']).toBe('busy')
  const refused = [
    await stopping.crawl(page, { ...marked.auth, ...MARKDOWN }),
    await stopping.crawl(text, marked.auth),
    await stopping.crawl(page, excerpted.auth),
  ]
  expect(refused.map(({ status, headers }) => [status, headers['retry-after']])).toEqual(Array(3).fill([503, '5']))
  expect((await marked.billedAfter(3)).requests).toBe(1)
})

test('encrypted Markdown still says that it varies, and what it may be used for', async () => {
  const path = file('text/html', ARTICLE)
  const lab = await licenseLab(admin, { uses: ['search'] })
  const plain = await HOSTS.gateway(lab, path, MARKDOWN)
  await putSiteProtocols(admin, 'quay', { encrypted_paths: [path] })
  const { headers, bytes } = await HOSTS.gateway(lab, path, MARKDOWN)
  expect(bytes.length - plain.bytes.length).toBe(28)
  expect(headers).toMatchObject({ vary: 'Accept', 'content-signal': 'search=yes, ai-input=no, ai-train=no' })
})

describe('tracing', () => {
  test('it tells the licenses in a text apart, and says what is nobody’s', async () => {
    const [one, other] = [await licenseLab(admin, MARKS), await licenseLab(admin, MARKS)]
    const path = file('text/plain', PROSE)
    const [first, second] = [(await HOSTS.gateway(one, path)).text, (await HOSTS.gateway(other, path)).text]
    const altered = first.replace(/[\u2061-\u2064]/, (digit) => (digit === '\u2061' ? '\u2062' : '\u2061'))
    const text = [first, second.replace(/[\u2061-\u2064]+/, '\u2062$&$&'), altered].join('\n')
    expect(await traceWatermarks(admin, { text })).toMatchObject({
      matches: [
        { license_id: other.id, plan: other.plan, marks: 2 },
        { license_id: one.id, license_status: 'active', marks: 1 },
      ],
      unknown_marks: 1,
    })
    expect(await traceWatermarks(admin, { text: PROSE })).toEqual({ matches: [], unknown_marks: 0 })
    const elsewhere = { ...admin, config: { ...admin.config, secretKey: 'another install' } }
    expect(await traceWatermarks(elsewhere, { text: first })).toEqual({ matches: [], unknown_marks: 1 })
  })

  test('it is for staff, and states its limit', async () => {
    const member = {
      kind: 'user',
      id: 'u',
      name: '',
      email: '',
      isEmailVerified: true,
      staffRole: null,
      address: null,
    } as const
    const asLab = { ...admin, caller: { ...member, memberships: [] } }
    await expect(traceWatermarks(asLab, { text: PROSE })).rejects.toMatchObject({ code: 'forbidden' })
    await expect(traceWatermarks(admin, { text: 'x'.repeat(300_001) })).rejects.toThrow('at most 300,000')
  })
})
