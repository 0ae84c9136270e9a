// npm run drill:limits [-- --only WORDS]. The method is in docs/limits.md.
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { startTestPostgres, startTestRedis } from '@/test/stores'
import { CASES } from './cases'
import { type Finding, HEAP_MB, startRig, tryCase } from './rig'

const { values } = parseArgs({ options: { only: { type: 'string', default: '' }, verbose: { type: 'boolean' } } })
const cases = CASES.filter(({ name, at }) => new RegExp(values.only, 'i').test(`${name} ${at}`))
if (process.platform !== 'linux') throw new Error('The drill reads memory from /proc, so it needs Linux.')
if (cases.length === 0) throw new Error(`No case is named like "${values.only}".`)

function cellsOf({ said, takenBytes, ms, peakMb, faults }: Finding): string[] {
  const answer = said.includes('other requests') || values.verbose ? said.slice(0, 400) : said.split(/[ ;]/, 1)[0]
  const taken = takenBytes === undefined ? '' : (takenBytes / 1e6).toFixed(1)
  return [faults.length > 0 ? `FAILED. ${faults.join(' ')}` : (answer ?? ''), taken, ms.toFixed(0), String(peakMb)]
}

const [postgres, redis] = await Promise.all([startTestPostgres({ isMigrated: true }), startTestRedis()])
try {
  Object.assign(process.env, { WAYLEAVE_TEST_POSTGRES: postgres.url, WAYLEAVE_TEST_REDIS: redis.url })
  const rig = await startRig({ DATABASE_URL: postgres.url }, { isOptimised: true })
  try {
    console.log(
      `${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.versions.node}, heaps of ${HEAP_MB} MB.\n`,
    )
    console.log('| Input | Met by | Answer | MB taken | ms | Peak MB |\n| --- | --- | --- | --: | --: | --: |')
    let failures = 0
    for (const tried of cases) {
      const finding = await tryCase(rig, tried)
      console.log(`| ${[tried.name, tried.at, ...cellsOf(finding)].join(' | ')} |`)
      if (finding.faults.length > 0) failures += 1
    }
    console.log(`\n${cases.length - failures} of ${cases.length} cases held.`)
    if (failures > 0) process.exitCode = 1
  } finally {
    await rig.close()
  }
} finally {
  await Promise.all([postgres.close(), redis.close()])
}
