// npm run drill:stores. The method is in docs/stores.md.
import { cpus } from 'node:os'
import { Command, InvalidArgumentError, Option } from 'commander'
import { isMissing } from '@/test/store-program'
import { runDrill } from '../drill'
import { NO_FAULT } from '../plan'
import { COLUMNS, figuresOf } from '../report'
import { clusterTrial } from './cluster'
import { pgBouncerTrial } from './pgbouncer'
import { sentinelTrial } from './sentinel'

const TRIALS = { sentinel: sentinelTrial, cluster: clusterTrial, pgbouncer: pgBouncerTrial }
type Name = keyof typeof TRIALS

function readRate(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 10 && Number(text) <= 2000) return Number(text)
  throw new InvalidArgumentError('Use a whole number from 10 to 2000.')
}

const names = Object.keys(TRIALS) as Name[]
const command = new Command('npm run drill:stores --')
  .description('Runs an install on Redis Sentinel, on Redis Cluster and through PgBouncer, and breaks each under load.')
  .option('--rate <count>', 'requests a second', readRate, 100)
  .addOption(new Option('--only <stores...>', 'these alone').choices(names))
  .parse()
const { rate, only = names } = command.opts<{ rate: number; only?: Name[] }>()
if (isMissing('redis-server') || (only.includes('pgbouncer') && isMissing('pgbouncer')))
  command.error('The drill needs redis-server 7 or later, and pgbouncer.')
// The janitor stops the processes.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1))

console.log(
  `${rate} requests a second, on ${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.versions.node}.`,
)
const startMs = performance.now()
const elapsed = (): string => `${Math.round((performance.now() - startMs) / 1000)} s`
const columns = ['Fault', ...COLUMNS.slice(2, -1), 'Recovery']
const rows = [columns, columns.map(() => '---')]
const totals: string[] = []

for (const name of new Set(only)) {
  const { rounds, invoices, problems } = await runDrill({
    ...TRIALS[name](),
    seed: name,
    perSecond: rate,
    onRound: (round) => console.error(`${elapsed()} ${name} ${round.fault.name}: ${figuresOf([round]).join('; ')}`),
  })
  if (problems.length > 0) command.error(problems.join('\n'))
  const struck = rounds.filter(({ fault }) => fault !== NO_FAULT)
  rows.push(...struck.map((round) => [round.fault.title, ...figuresOf([round])]))
  const total = (count: 'sent' | 'billed'): number => rounds.reduce((sum, round) => sum + round[count], 0)
  totals.push(`${name}: ${total('sent')} requests, ${total('billed')} of them billed, on ${invoices} invoices.`)
}

console.log(`\n${rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n\n${totals.join('\n')}`)
console.log(`Every promise held after every fault. It took ${elapsed()}.`)
