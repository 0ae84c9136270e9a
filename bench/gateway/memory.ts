import { setTimeout as sleep } from 'node:timers/promises'
import { open } from '@/test/http'
import { CRAWLER_HEADERS, PERSON_HEADERS, withKey } from './contenders'
import { addGateway, type Install, putPolicy } from './install'
import { applyLoad, prepareLoad } from './load'
import { residentMegabytes } from './processes'
import { printTable, type Result, whole } from './report'
import { FILE_BYTES, FILE_PATH, type Listener, type Rig } from './rig'

const MAX_MEGABYTES = 200
/** From the second quarter's peak to the last's. The first holds the warming up. */
const MAX_GROWTH = 1.1
const READ_BYTES_PER_MS = 50_000
const STANDSTILL_MS = 5000
const MAX_ROUNDS = 200

/** The peak in each quarter of the time that `work` takes. */
async function peaksDuring({ pid }: Listener, work: () => Promise<void>): Promise<number[]> {
  const samples: number[] = []
  const timer = setInterval(() => samples.push(residentMegabytes(pid)), 100)
  await work().finally(() => clearInterval(timer))
  const quarter = samples.length / 4
  return [0, 1, 2, 3].map((place) => Math.max(...samples.slice(place * quarter, (place + 1) * quarter)))
}

/** People, a key, a crawler that is checked by DNS, and scripts with ever new names that a rule limits by address. */
async function flood(rig: Rig, install: Install, { port }: Listener, requests: number): Promise<void> {
  const googlebot = 'Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)'
  const kinds = [
    PERSON_HEADERS,
    withKey(install.lab.key.secret).headers,
    { ...CRAWLER_HEADERS, 'User-Agent': googlebot },
    { ...CRAWLER_HEADERS, 'User-Agent': 'curl/8.7.1 ({v4})' },
  ]
  const asks = kinds.flatMap((headers) =>
    ['{v4}', '{v6}'].map((address) => ({ path: '/blog/{v4}', headers: { ...headers, 'X-Forwarded-For': address } })),
  )
  const load = prepareLoad(rig.dir, port, asks)
  let sentBefore = 0
  for (let round = 0; sentBefore < requests; round += 1) {
    if (round === MAX_ROUNDS) throw new Error(`Only ${sentBefore} requests were answered in ${round} rounds.`)
    sentBefore += (await applyLoad(load, 5, { sentBefore })).answered
  }
}

/** Far slower than the origin sends, and with a standstill halfway. */
async function readSlowly({ lab }: Install, { port }: Listener): Promise<void> {
  const response = await open(port, FILE_PATH, { ...withKey(lab.key.secret), signal: AbortSignal.timeout(600_000) })
  let [bytes, startMs] = [0, performance.now()]
  for await (const { length } of response as AsyncIterable<Buffer>) {
    if (bytes < FILE_BYTES / 2 && bytes + length >= FILE_BYTES / 2) startMs += STANDSTILL_MS
    bytes += length
    const aheadMs = startMs + bytes / READ_BYTES_PER_MS - performance.now()
    if (aheadMs > 20) await sleep(aheadMs)
  }
  if (bytes !== FILE_BYTES) throw new Error(`The slow client got ${bytes} bytes.`)
}

export async function measureMemory(rig: Rig, install: Install, requests: number): Promise<Result[]> {
  const limit = { type: 'rate_limit', limit: { key: 'request.ip', rpm: 60 } }
  await putPolicy(install, 'usual', { rules: [{ id: 'scripts', when: 'bot.class == "unknown"', action: limit }] })
  const gateway = await addGateway(install, {})
  const idle = residentMegabytes(gateway.pid)
  console.error('Watching memory')
  const works = [
    {
      work: `${whole(requests)} requests from as many addresses`,
      peaks: await peaksDuring(gateway, () => flood(rig, install, gateway, requests)),
    },
    { work: 'Then a slow client reads 2 GB', peaks: await peaksDuring(gateway, () => readSlowly(install, gateway)) },
  ]
  printTable(
    [`Peak MB, from ${whole(idle)} when idle`, 'First quarter', 'Second', 'Third', 'Last'],
    works.map(({ work, peaks }) => [work, ...peaks.map(whole)]),
  )
  return works.map(({ work, peaks }) => {
    const [peak, growth] = [Math.max(...peaks), (peaks[3] ?? Number.NaN) / (peaks[1] ?? Number.NaN)]
    const measured = `${whole(peak)} MB; the last quarter is ${growth.toFixed(2)} of the second`
    return {
      work,
      measured,
      target: `under ${MAX_MEGABYTES} MB, and flat`,
      isMet: peak < MAX_MEGABYTES && growth < MAX_GROWTH,
    }
  })
}
