import type { Gate } from '@/lib/gate/model'
import { SECOND_MS } from '@/lib/platform/clock'
import { VERSION } from '../package-root'
import { eventLoopDelaySeconds } from '../watch/event-loop'
import { readGateVitals } from '../watch/gate-state'
import { counter, type Family, gauge } from './families'
import { trafficMetrics } from './traffic-metrics'

/** All that a process with a gate knows by itself. It asks neither store, and so answers while they are down. */
export async function processMetrics(gate: Gate, dataDir: string, member = 1): Promise<Family[]> {
  const { directory_age_seconds, journal } = await readGateVitals(gate, dataDir)
  const { user, system } = process.cpuUsage()
  const listAges = gate.directory.rangeLists.map(({ url, fetched_at_ms }) => ({
    labels: { list: listNameOf(url) },
    value: (gate.now() - fetched_at_ms) / SECOND_MS,
  }))
  const gauges = [
    gauge('wayleave_build_info', 'Always 1.', [{ labels: { version: VERSION, node: process.version }, value: 1 }]),
    gauge(
      'wayleave_ledger_lag_seconds',
      'The age of the oldest record that is not in the ledger yet.',
      journal.lag_seconds,
    ),
    gauge('wayleave_journal_backlog_bytes', 'Records that are not in the ledger yet.', journal.backlog_bytes),
    gauge('wayleave_journal_writable', 'Whether the last write to the journal worked.', journal.is_writable),
    gauge('wayleave_journal_damaged_bytes', 'Records that Postgres refused.', journal.damaged_bytes),
    gauge('wayleave_journal_disk_free_bytes', "Room on the journal's disk.", journal.disk?.free_bytes ?? []),
    gauge(
      'wayleave_directory_age_seconds',
      'Since the sites and licenses were last known to be current.',
      directory_age_seconds,
    ),
    gauge('wayleave_store_up', 'Whether this process reaches the store.', [
      { labels: { store: 'postgres' }, value: Number(gate.follower.isCurrent) },
      { labels: { store: 'redis' }, value: Number(gate.redis.isUp()) },
    ]),
    gauge('wayleave_address_list_age_seconds', 'The age of each list that the verifier holds.', oldestOfEach(listAges)),
    gauge(
      'wayleave_event_loop_delay_seconds',
      'The longest stall in the last 30 to 60 seconds.',
      eventLoopDelaySeconds(),
    ),
    gauge('process_resident_memory_bytes', 'Resident memory.', process.memoryUsage.rss()),
    gauge('nodejs_heap_size_used_bytes', "V8's heap in use.", process.memoryUsage().heapUsed),
    gauge('process_start_time_seconds', 'When the process started.', Math.round(performance.timeOrigin / SECOND_MS)),
  ]
  return [
    ...trafficMetrics(),
    counter('process_cpu_seconds_total', 'User and system processor time.', (user + system) / 1e6),
    // Counts of several processes are added up. These cannot be.
    ...gauges.map((family) => ({
      ...family,
      values: family.values.map(({ labels, value }) => ({ labels: { ...labels, process: member }, value })),
    })),
  ]
}

/** A policy may name a list by a URL with a key in it. */
function listNameOf(url: string): string {
  const parsed = URL.parse(url)
  return parsed ? parsed.host + parsed.pathname : ''
}

function oldestOfEach<Age extends { labels: { list: string }; value: number }>(ages: Age[]): Age[] {
  const youngestFirst = ages.toSorted((one, other) => one.value - other.value)
  return [...new Map(youngestFirst.map((age) => [age.labels.list, age])).values()]
}
