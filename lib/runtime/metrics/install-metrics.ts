import { PROCESS_ROLES } from '@/lib/operations/reports'
import { getSystem, type SystemView } from '@/lib/operations/system'
import { SECOND_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import { reasonOf } from '@/lib/platform/outage'
import { waitAtMost } from '@/lib/platform/repeat'
import { type Family, gauge, sumFamilies } from './families'

/** Well within Prometheus's ten seconds. */
const PATIENCE_MS = 4 * SECOND_MS

/** Gives a function that reads what is true of the whole install. While Postgres is away it says only that. */
export function installMetrics(services: Services): () => Promise<Family[]> {
  let checking: Promise<SystemView> | undefined
  return async () => {
    // Scrapes share a check, so that they do not pile up on a Postgres that is slow.
    checking ??= getSystem(asSystem(services)).finally(() => {
      checking = undefined
    })
    let families: Family[] = []
    const reading = checking.then(
      (system) => {
        families = familiesOf(system)
      },
      (error: unknown) => services.log.debug({ reason: reasonOf(error) }, 'the system could not be checked'),
    )
    await waitAtMost(PATIENCE_MS, reading)
    return [
      gauge('wayleave_system_checked', 'Whether the metrics of the whole install could be read.', families.length > 0),
      ...families,
    ]
  }
}

function familiesOf({ warnings, processes, queues }: SystemView): Family[] {
  const running = processes.filter(({ status }) => status === 'running')
  const workers = running.filter(({ role }) => role === 'worker')
  const byQueue = (field: 'due' | 'oldest_seconds'): Family['values'] =>
    queues.map((queue) => ({ labels: { queue: queue.name }, value: queue[field] }))
  return sumFamilies([
    gauge('wayleave_jobs_due', 'Work that waits for a worker.', byQueue('due')),
    gauge('wayleave_jobs_oldest_due_seconds', 'How long the oldest of it has been due.', byQueue('oldest_seconds')),
    gauge(
      'wayleave_processes',
      'Processes that report to Postgres.',
      PROCESS_ROLES.map((role) => ({ labels: { role }, value: running.filter((one) => one.role === role).length })),
    ),
    gauge(
      'wayleave_worker_memory_bytes',
      'Resident memory of the largest worker.',
      Math.max(0, ...workers.map((one) => one.memory_bytes)),
    ),
    gauge(
      'wayleave_worker_pass_failing',
      'Workers whose last try at this failed.',
      workers.flatMap((one) => one.failing_passes).map(({ name }) => ({ labels: { pass: name }, value: 1 })),
    ),
    gauge(
      'wayleave_warnings',
      'Warnings on the system page.',
      warnings.map(({ code, severity }) => ({ labels: { code, severity }, value: 1 })),
    ),
  ])
}
