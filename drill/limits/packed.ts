import { brotliCompressSync, constants, gzipSync } from 'node:zlib'
import { zipSync } from 'fflate'
import type { ImportView } from '@/lib/catalog/imports/schemas'
import { waitFor } from '@/test/wait'
import { ENTITIES } from './documents'
import type { Told } from './flood'
import { type Case, type Rig, refusal } from './rig'

const MB = 1_000_000
const TOO_LARGE = refusal(422, 'profile_malformed', 'larger than 128 KiB')
/** The head of a gzip file, up to its name. */
const NAMED_GZIP = Buffer.from('1f8b0808000000000003', 'hex')
const FEED = '<rss version="2.0"><channel><item><link>https://quay.example/a</link><title>'
const FEED_END = '</title></item></channel></rss>'

/** Members follow one another, so a large file costs no more to make than a small one. */
function gzipOf(start: string | Buffer, filler: string, megabytes: number): Buffer {
  return Buffer.concat([gzipSync(start), ...Array<Buffer>(megabytes).fill(gzipSync(Buffer.alloc(MB, filler)))])
}

const brotliOf = (megabytes: number): Buffer =>
  brotliCompressSync(Buffer.alloc(megabytes * MB, ' '), { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } })

function imported(name: string, file: (rig: Rig) => string | Buffer, expected: RegExp, isDear = true): Case {
  async function run(rig: Rig): Promise<Told> {
    const { wayleave, send } = rig
    const { id } = JSON.parse((await send('POST /api/v1/sites/quay/imports', file(rig))).said.slice(4)) as ImportView
    const ended = await waitFor('the import to end', async () => {
      await new Promise((resolve) => setTimeout(resolve, 200))
      const view = await wayleave.api<ImportView>('GET', `/imports/${id}`)
      return view.finished_at === null ? null : view
    })
    const { data } = await wayleave.api<{ data: object[] }>('GET', `/imports/${id}/rows`)
    return { said: `${ended.status} ${ended.error ?? ''} ${JSON.stringify([ended.counts, data[0]])}` }
  }
  return { name: `An import: ${name}`, at: 'worker', expected, run, isDear }
}

function asMarkdown(name: string, page: () => Buffer | string, encoding: string, words: string, isDear = true): Case {
  async function run({ wayleave, origin, lab }: Rig): Promise<Told> {
    const headers = { 'content-type': 'text/html', 'content-encoding': encoding }
    const bytes = page()
    const path = origin.serve((_, response) => response.writeHead(200, headers).end(bytes))
    const { status, text } = await wayleave.gateway(path, { headers: { ...lab.auth, accept: 'text/markdown' } })
    return { said: `${status} ${text}` }
  }
  return {
    name: `A page to convert: ${name}`,
    at: 'gateway',
    expected: refusal(406, 'not_acceptable', words),
    run,
    isDear,
  }
}

function profile(
  name: string,
  answer: () => Buffer | string,
  encoding: string,
  expected: RegExp,
  isDear = false,
): Case {
  function run({ origin, send }: Rig): Promise<Told> {
    const bytes = answer()
    const path = origin.serve((_, response) => response.writeHead(200, { 'content-encoding': encoding }).end(bytes))
    return send('POST /ucp/catalog/search', '{}', { 'ucp-agent': `profile="${origin.url}${path}"` })
  }
  return { name: `An answer to our call: ${name}`, at: 'portal', expected, run, isDear }
}

async function replayed({ wayleave, send }: Rig, log: Buffer): Promise<Told> {
  const { id } = await wayleave.api<{ id: string }>('POST', '/replays', {})
  await send(`PUT /api/v1/replays/${id}/parts/1`, log)
  await wayleave.api('POST', `/replays/${id}/start`, {})
  const ended = await waitFor('the replay to end', async () => {
    await new Promise((resolve) => setTimeout(resolve, 200))
    const view = await wayleave.api<{ status: string }>('GET', `/replays/${id}`)
    return ['done', 'failed'].includes(view.status) ? view : null
  })
  return { said: `${ended.status} ${JSON.stringify(ended)}` }
}

/** Gives a list of URLs that names it. */
function deepMarkdownPage({ origin }: Rig): string {
  const page = `---\ntitle: Tides\ntags: ${'['.repeat(MB)}\n---\nHigh water at noon.\n\n${'> '.repeat(1e5)}Low water.`
  const path = origin.serve((_, response) => response.writeHead(200, { 'content-type': 'text/markdown' }).end(page))
  return `https://quay.example${path}\n`
}

export const PACKED_CASES: Case[] = [
  imported('gzip of 5 GB', () => gzipOf(FEED, ' ', 5000), /200 times its size/),
  imported('gzip of 5 GB, with gzip inside', () => gzipOf(NAMED_GZIP, 'x', 5000), /200 times its size/),
  imported(
    'ZIP of 200 MB',
    () => Buffer.from(zipSync({ 'a.xml': Buffer.alloc(200 * MB, ' ').fill(FEED, 0, FEED.length) }, { level: 1 })),
    /200 times its size/,
  ),
  imported(
    'XML whose entities make 10³⁰ characters',
    () => `<!DOCTYPE rss [${ENTITIES}]>${FEED}&a30;${FEED_END}`,
    /^done/,
    false,
  ),
  imported('XML nested a million deep', () => `${FEED}Tides${'<a>'.repeat(MB)}${FEED_END}`, /^done/),
  imported(
    'JSON nested a million deep',
    () => `[{"url":"/b","title":"Tides","text":${'['.repeat(MB)}${']'.repeat(MB)}}]`,
    /too many parts/,
    false,
  ),
  imported(
    'JSON nested 100,000 deep',
    () => `[{"url":"/b","title":"Tides","text":"a","tags":${'['.repeat(1e5)}${']'.repeat(1e5)}}]`,
    /^done/,
  ),
  imported(
    'Markdown nested 100,000 deep, and its front matter a million',
    deepMarkdownPage,
    /^done.*"created":1,/,
    false,
  ),
  imported('a CSV row of 100 MB', () => gzipOf('url,title\n/d,"', 'x', 100), /24,000,000/),
  {
    name: 'A replay: one line of 1 GB, in gzip',
    at: 'worker',
    expected: /^failed .*not an access log/,
    run: (rig) => replayed(rig, gzipOf('', 'x', 1000)),
    isDear: true,
  },
  asMarkdown('gzip of 1 GB', () => gzipOf('<p>', 'x', 1000), 'gzip', 'over 5 MB', false),
  asMarkdown('brotli of 200 MB', () => brotliOf(200), 'br', 'over 5 MB'),
  asMarkdown('HTML nested 5,000 deep', () => '<div>'.repeat(5000), 'identity', 'too complex', false),
  profile('10 MB', () => ' '.repeat(10 * MB), 'identity', TOO_LARGE),
  profile('gzip of 100 MB', () => gzipOf('', ' ', 100), 'gzip', TOO_LARGE),
  profile('brotli of 200 MB', () => brotliOf(200), 'br', TOO_LARGE, true),
  profile(
    'JSON nested 60,000 deep',
    () => '['.repeat(60_000) + ']'.repeat(60_000),
    'identity',
    refusal(422, 'profile_malformed', 'nested over 64'),
  ),
]
