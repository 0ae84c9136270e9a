// npm run -s build && node scripts/run-typescript.mjs bench/bulk.ts [POSTS]. The method is in docs/bulk-delivery.md.
import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import { setTimeout as pause } from 'node:timers/promises'
import type { SignedManifest } from '@/lib/bulk/format'
import type { FullDeliveryView } from '@/lib/bulk/schemas'
import { stock } from '@/test/catalog'
import { createTestServices } from '@/test/services'
import { startTestPostgres, startTestRedis } from '@/test/stores'
import { createWayleave } from '@/test/wayleave'
import { latinWord, zipfRank } from './search-corpus'

const POSTS = Number(process.argv[2] ?? 50_000)
const ORIGINALS = 200
const WORDS = 800
/** By id, an original's copies lie far apart, so they compress no better than different posts would. */
const COPY_POSTS = `INSERT INTO posts SELECT copy.* FROM posts, generate_series(1, $1) n, jsonb_populate_record(posts,
  jsonb_build_object('id', 'post_' || n || id, 'path', path || '-' || n, 'url', url || '-' || n, 'address_key', address_key || n)) copy`
const COPY_BODIES = `INSERT INTO post_bodies (post_id, html, text, media)
  SELECT 'post_' || n || post_id, html, text, media FROM post_bodies, generate_series(1, $1) n`

function residentMegabytes(pid: number): number {
  return Math.round((Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) * 1024) / 1e6)
}

async function measure<Result>(what: string, pid: number, work: () => Promise<Result>): Promise<Result> {
  const [startedMs, before] = [performance.now(), residentMegabytes(pid)]
  let peak = before
  const sampler = setInterval(() => (peak = Math.max(peak, residentMegabytes(pid))), 200)
  const result = await work().finally(() => clearInterval(sampler))
  console.log(
    `${what}: ${((performance.now() - startedMs) / 1000).toFixed(1)} s; ${before} MB resident before, peak ${peak} MB`,
  )
  return result
}

function paragraphsOf(count: number): string {
  const word = (place: number): string => latinWord(zipfRank(100_000)) + (place % 80 === 79 ? '.\n\n' : ' ')
  return Array.from({ length: count }, (_, place) => word(place)).join('')
}

const [postgres, redis] = await Promise.all([startTestPostgres({ isMigrated: true }), startTestRedis()])
try {
  Object.assign(process.env, { WAYLEAVE_TEST_POSTGRES: postgres.url, WAYLEAVE_TEST_REDIS: redis.url })
  const services = await createTestServices({ config: { databaseUrl: postgres.url } })
  const wayleave = await createWayleave({ env: { DATABASE_URL: postgres.url } })
  // As in production, and not as in tests.
  wayleave.env.NODE_OPTIONS = ''
  try {
    await wayleave.start()
    await wayleave.api('PUT', '/sites/sample', {
      name: 'Sample',
      hosts: ['sample.example'],
      origin: 'sample',
      mode: 'enforce',
    })
    const originals = Array.from({ length: ORIGINALS }, (_, number) => ({
      url: `/blog/sample-${number}`,
      text: paragraphsOf(WORDS),
    }))
    await stock(services.system, 'sample', ...originals)
    for (const text of [COPY_POSTS, COPY_BODIES]) {
      await services.pool.query({ text, values: [Math.ceil(POSTS / ORIGINALS) - 1], query_timeout: 600_000 } as {
        text: string
      })
    }
    await services.pool.query('ANALYZE')
    const { auth } = await wayleave.license({
      delivery: { bulk: true },
      price: { per_request: '0.001', per_gb: '0.1' },
    })
    const [worker = 0, portal = 0] = [wayleave.pidsOf('worker')[0], wayleave.pidsOf('portal')[0]]
    const call = async <Body>(path: string, body?: object): Promise<Body> => {
      const post = body && { method: 'POST', body: JSON.stringify(body) }
      return (await fetch(`${wayleave.portalUrl}/bulk/v1/deliveries${path}`, { headers: auth, ...post })).json() as Body
    }
    async function build(order: object): Promise<string> {
      const { id } = await call<FullDeliveryView>('', order)
      while (await services.db.bulkDelivery.count({ where: { id, status: { in: ['queued', 'building'] } } }))
        await pause(100)
      return id
    }

    console.log(
      `${POSTS.toLocaleString('en-US')} posts of ${WORDS} words; ${cpus().length} × ${cpus()[0]?.model}; Node ${process.version}`,
    )
    const id = await measure('Build, in the worker', worker, () => build({ max_cost: '1000000' }))
    const { cost, cursor, bytes } = await measure('Cost, in the portal', portal, () => call<FullDeliveryView>(`/${id}`))
    const { files } = (await call<SignedManifest>(`/${id}/manifest`)).manifest
    for (const what of ['First download', 'Second download']) {
      await measure(`${what}, in the portal`, portal, async () => {
        for (const { url, bytes: size } of files) {
          const response = await fetch(url, { headers: auth })
          const lengths = [(await response.arrayBuffer()).byteLength, Number(response.headers.get('content-length'))]
          if (lengths.some((length) => length !== size)) console.error(`${url}: ${response.status}, ${lengths.join()}`)
        }
      })
    }
    await measure('A delta with no change, in the worker', worker, () => build({ since: cursor }))
    const { billed_posts, billed_cost } = await call<FullDeliveryView>(`/${id}`)
    console.log(
      `${files.length} files, ${Math.round(bytes / 1e6)} MB; shown ${cost?.total}, billed ${billed_cost} for ${billed_posts} posts`,
    )
  } finally {
    await wayleave.close()
    await services.close()
  }
} finally {
  await Promise.all([postgres.close(), redis.close()])
}
