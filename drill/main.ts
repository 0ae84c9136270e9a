// npm run drill. The method is in docs/reliability.md.
import { randomInt } from 'node:crypto'
import { cpus } from 'node:os'
import { Command, InvalidArgumentError, Option } from 'commander'
import { findRedisBinary } from '@/lib/runtime/embedded/redis'
import { runDrill } from './drill'
import { FAULTS, faultNamed, planRounds } from './plan'
import { Random } from './random'
import { figuresOf, report } from './report'

/** A round is a month, and events are kept for ten years at most. */
const MAX_KILLS = 100
const MAX_PER_SECOND = 2000

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`Use a whole number from ${least} to ${most}.`)
  }
}

const names = FAULTS.map(({ name }) => name)
const command = new Command('npm run drill --')
  .description('Breaks an install under load, and checks its promises after each fault.')
  .option('--seed <text>', 'decides the order of the faults, their victims and their moments (default: a new one)')
  .option('--kills <count>', 'of a gateway, a worker, Postgres and Redis, in all', wholeNumber(1, MAX_KILLS), 50)
  .option('--rate <count>', 'requests a second', wholeNumber(10, MAX_PER_SECOND), 100)
  .addOption(new Option('--only <faults...>', 'these faults alone').choices(names))
  .parse()
const options = command.opts<{ seed?: string; kills: number; rate: number; only?: string[] }>()
const { seed = String(randomInt(1_000_000)), kills, rate, only = names } = options
if (process.platform !== 'linux') command.error('The drill needs Linux.')
if (!findRedisBinary()) command.error('The drill needs redis-server or valkey-server on PATH.')
// By way of `exit`, the small disk is unmounted. The janitor stops the processes.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1))

const faults = planRounds([...new Set(only)].map(faultNamed), kills, new Random(seed))
const machine = `${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`
console.log(`Seed ${seed}: ${faults.length} faults at ${rate} requests a second, on ${machine}.`)
const startMs = performance.now()
const elapsed = (): string => `${Math.round((performance.now() - startMs) / 1000)} s`
const result = await runDrill({
  faults,
  seed,
  perSecond: rate,
  onRound: (round, place) =>
    console.error(`${elapsed()} ${place} ${round.fault.name}: ${figuresOf([round]).join('; ')}`),
})

console.log(`\n${report(result)}\n`)
if (result.problems.length > 0) command.error(result.problems.join('\n'))
console.log(`Every promise held after every fault. It took ${elapsed()}.`)
