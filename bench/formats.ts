// Reads a generated export of sample posts, with no database: node scripts/run-typescript.mjs bench/formats.ts FORMAT MEGABYTES
import { readEntries } from '@/lib/catalog/formats/read-entries'

const MB = 1024 * 1024
const PARAGRAPH = `${'The tide comes in twice a day, and the café by the harbour shuts. '.repeat(7)}<a href="/tides">More</a>.`
const BODY = `${PARAGRAPH}\n\n`.repeat(10)
const DATE = '2026-03-04 10:30:00'

interface Sample {
  start: string
  item: (number: number) => string
  end: (count: number) => Iterable<string>
}

const SAMPLES: Record<string, Sample> = {
  wordpress: {
    start: '<rss><channel><wp:wxr_version>1.2</wp:wxr_version>',
    item: (number) => `<item><title>Post ${number}</title><link>/${number}/</link><category>Sea</category>
      <content:encoded><![CDATA[${BODY}]]></content:encoded><wp:post_id>${number}</wp:post_id>
      <wp:post_date_gmt>${DATE}</wp:post_date_gmt><wp:status>publish</wp:status></item>\n`,
    end: () => ['</channel></rss>'],
  },
  ghost: {
    start: '{"db":[{"data":{"posts":[',
    item: (id) =>
      `${id > 1 ? ',' : ''}${JSON.stringify({ id, slug: `p${id}`, status: 'published', published_at: DATE, html: BODY })}`,
    *end(count) {
      yield '],"posts_tags":['
      for (let id = 1; id <= count; id += 1) yield `${id > 1 ? ',' : ''}{"post_id":${id},"tag_id":1}`
      yield '],"tags":[{"id":1,"name":"Sea"}]}}]}'
    },
  },
  csv: {
    start: 'url,title,date,body\n',
    item: (number) => `/${number},Post ${number},${DATE},"${BODY.replaceAll('"', '""')}"\n`,
    end: () => [],
  },
  'one-value': {
    start: '<rss><channel><item><link>/a</link><description><![CDATA[',
    item: () => BODY,
    end: () => [']]></description></item></channel></rss>'],
  },
}

const [name = '', megabytes = '1024'] = process.argv.slice(2)
const sample = SAMPLES[name]
if (!sample) throw new Error(`Name one of: ${Object.keys(SAMPLES).join(', ')}.`)

async function* generate({ start, item, end }: Sample): AsyncGenerator<Buffer> {
  yield Buffer.from(start)
  let count = 0
  for (let bytes = 0; bytes < Number(megabytes) * MB; ) {
    const piece = Buffer.from(Array.from({ length: 12 }, () => item((count += 1))).join(''))
    bytes += piece.length
    yield piece
  }
  for (const piece of end(count)) yield Buffer.from(piece)
}

const startMb = process.memoryUsage.rss() / MB
const before = process.cpuUsage()
let posts = 0
const { entries } = await readEntries(generate(sample), { siteUrl: 'https://site.example' })
for await (const entry of entries) if (entry.kind === 'post') posts += 1
const { user, system } = process.cpuUsage(before)
console.log({
  posts,
  megabytesPerProcessorSecond: Math.round(Number(megabytes) / ((user + system) / 1e6)),
  startMb: Math.round(startMb),
  peakMb: Math.round(process.resourceUsage().maxRSS / 1024),
})
