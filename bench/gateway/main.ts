// npm run bench. The method is in docs/performance.md.
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { findOnPath } from '@/lib/runtime/processes/find-on-path'
import { startInstall } from './install'
import { measureLatency } from './latency'
import { measureMemory } from './memory'
import { printTable, type Result } from './report'
import { cleanUpAll, startRig } from './rig'
import { measureThroughput } from './throughput'

const { values: flags } = parseArgs({
  options: {
    parts: { type: 'string', default: 'throughput,latency,memory' },
    only: { type: 'string' },
    rounds: { type: 'string', default: '7' },
    seconds: { type: 'string', default: '2' },
    requests: { type: 'string', default: '1000000' },
  },
})

async function main(): Promise<void> {
  const missing = ['wrk', 'caddy', 'redis-server'].filter((program) => !findOnPath([program]))
  if (missing.length > 0) throw new Error(`The benchmark needs Linux, nginx and ${missing.join(', ')}.`)
  const rig = await startRig()
  const install = await startInstall(rig, 'small')
  const schedule = { rounds: Number(flags.rounds), seconds: Number(flags.seconds), only: flags.only?.split(',') }
  console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model}`)

  const results: Result[] = []
  if (flags.parts.includes('throughput')) results.push(...(await measureThroughput(rig, install, schedule)))
  if (flags.parts.includes('latency')) results.push(...(await measureLatency(rig, install, schedule.rounds)))
  if (flags.parts.includes('memory')) results.push(...(await measureMemory(rig, install, Number(flags.requests))))
  printTable(
    ['Work', 'Measured', 'Target', 'Met'],
    results.map(({ work, measured, target, isMet }) => [work, measured, target, isMet ? 'yes' : 'NO']),
  )
  if (results.some(({ isMet }) => !isMet)) process.exitCode = 1
}

try {
  await main()
} finally {
  await cleanUpAll()
}
