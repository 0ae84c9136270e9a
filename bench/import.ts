// npm run -s build && node scripts/run-typescript.mjs bench/import.ts [POSTS]. The method is in docs/importing.md. Linux only.
import { readFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import type { ImportView } from '@/lib/catalog/imports/schemas'
import { startTestPostgres, startTestRedis } from '@/test/stores'
import { createWayleave } from '@/test/wayleave'

const POSTS = Number(process.argv[2] ?? 17_000)
const PARAGRAPHS = 10
const WORDS = 80

/** A WordPress export. Its words are drawn from 20,000, the first of them most often. */
function* exportFile(): Generator<Buffer> {
  let seed = 1
  const word = (): string => {
    seed = (seed * 48_271) % 0x7fffffff
    return `wo${Math.floor(20_000 ** (seed / 0x7fffffff))
      .toString(26)
      .replace(/\d/g, (digit) => 'qrstuvwxyz'.charAt(Number(digit)))}rd`
  }
  const words = (count: number): string => Array.from({ length: count }, word).join(' ')
  yield Buffer.from(`<rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/"
    xmlns:wp="http://wordpress.org/export/1.2/"><channel><wp:wxr_version>1.2</wp:wxr_version>\n`)
  for (let number = 1; number <= POSTS; number += 1) {
    const html = Array.from({ length: PARAGRAPHS }, () => `<p>${words(WORDS)}.</p>`).join('\n')
    yield Buffer.from(`<item><title>${words(6)}</title><link>https://news.example/blog/${number}</link>
      <content:encoded><![CDATA[${html}]]></content:encoded><wp:post_id>${number}</wp:post_id>
      <wp:post_date_gmt>2020-01-01 10:00:00</wp:post_date_gmt><wp:status>publish</wp:status>
      <wp:post_type>post</wp:post_type></item>\n`)
  }
  yield Buffer.from('</channel></rss>\n')
}

function peakMb(pid: number | undefined): number {
  return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1000)
}

function processorSeconds(pid: number | undefined): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]?.split(' ').slice(11) ?? []
  return (Number(user) + Number(system)) / 100
}

const [postgres, redis] = await Promise.all([startTestPostgres({ isMigrated: true }), startTestRedis()])
try {
  Object.assign(process.env, { WAYLEAVE_TEST_POSTGRES: postgres.url, WAYLEAVE_TEST_REDIS: redis.url })
  const wayleave = await createWayleave({ env: { DATABASE_URL: postgres.url } })
  try {
    // Without what makes a test's install quick to start and slow to run.
    wayleave.env.NODE_OPTIONS = ''
    await wayleave.start()
    await wayleave.api('PUT', '/sites/news', { name: 'Sample', hosts: ['news.example'], origin: 'sample', mode: 'off' })
    const [[portal], [worker]] = [wayleave.pidsOf('portal'), wayleave.pidsOf('worker')]
    console.log(
      `${POSTS.toLocaleString('en-US')} posts; ${cpus().length} × ${cpus()[0]?.model}; Node ${process.version}`,
    )
    console.log(`Before: the portal's peak is ${peakMb(portal)} MB, the worker's ${peakMb(worker)} MB`)

    for (const round of ['First import', 'Again']) {
      const [sentMs, usedSeconds] = [performance.now(), processorSeconds(worker)]
      const body = Readable.toWeb(Readable.from(exportFile())) as ReadableStream
      const init = {
        method: 'POST',
        body,
        duplex: 'half',
        headers: { authorization: `Bearer ${wayleave.env.ADMIN_TOKEN}` },
      }
      let run = (await (await fetch(`${wayleave.portalUrl}/api/v1/sites/news/imports`, init)).json()) as ImportView
      const startedMs = performance.now()
      console.log(
        `Upload: ${Math.round(run.progress.bytes / 1e6)} MB in ${((startedMs - sentMs) / 1000).toFixed(1)} s, the portal's peak ${peakMb(portal)} MB`,
      )
      while (run.finished_at === null)
        run = await sleep(1000).then(() => wayleave.api<ImportView>('GET', `/imports/${run.id}`))
      const seconds = (performance.now() - startedMs) / 1000
      console.log(`${round}: ${run.error ?? run.status}, ${JSON.stringify(run.counts)}`)
      console.log(
        `  ${seconds.toFixed(0)} s, ${Math.round(POSTS / seconds)} posts a second; the worker used ${(processorSeconds(worker) - usedSeconds).toFixed(0)} processor seconds, and its peak is ${peakMb(worker)} MB`,
      )
    }
  } finally {
    await wayleave.close()
  }
} finally {
  await Promise.all([postgres.close(), redis.close()])
}
