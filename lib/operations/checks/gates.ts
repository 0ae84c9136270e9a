import { UNREADABLE_FILE } from '@/lib/ledger/journal/shipping'
import { nameOf, type ProcessView } from '../processes'
import type { GateState } from '../reports'
import { counted, listed, spanOf, type Warning } from '../warnings'

const MAX_DIRECTORY_AGE_SECONDS = 30
const MAX_LAG_SECONDS = 30
const SERIOUS_LAG_SECONDS = 300
const MB = 1_000_000
const SERIOUS_FREE_BYTES = 200 * MB
const LOW_FREE_BYTES = 1000 * MB
/** A twentieth of a large disk is plenty, so the share counts only below this. */
const AMPLE_FREE_BYTES = 10_000 * MB
const LOW_FREE_SHARE = 0.05
const MIN_ORIGIN_FAILURES = 3
const FAILING_SHARE = 0.1
const DOWN_SHARE = 0.5
const MIN_UNTRUSTED_REQUESTS = 10

type Node = GateState & { name: string; machine: string }

/** What the running gateways and portals say of their copy of the licenses, their journals, and their traffic. */
export function* checkGates(processes: ProcessView[]): Generator<Warning> {
  const nodes = processes.flatMap((process) =>
    process.status === 'running' && process.gate
      ? { ...process.gate, name: nameOf(process), machine: process.machine }
      : [],
  )
  const behind = nodes.filter(({ directory_age_seconds }) => directory_age_seconds > MAX_DIRECTORY_AGE_SECONDS)
  if (behind.length > 0) {
    yield {
      code: 'node_behind',
      severity: 'serious',
      title: `The ${namesOf(behind)} fell behind ${spanOf(Math.max(...behind.map((node) => node.directory_age_seconds)))} ago`,
      meaning: 'It does not see new keys, or changes to sites and policies. Revocations still reach it through Redis.',
      advice: 'Its log says why it cannot read the sites and licenses from Postgres.',
    }
  }
  yield* checkJournals(nodes)
  yield* checkDisks(nodes)
  yield* checkOrigins(nodes)
  yield* checkForwarding(nodes)
}

function namesOf(nodes: Node[]): string {
  return listed(nodes.map(({ name }) => name))
}

function machinesOf(nodes: Node[]): string {
  return listed(nodes.map(({ machine }) => machine))
}

function* checkJournals(nodes: Node[]): Generator<Warning> {
  const lagging = nodes.filter(({ journal }) => journal.lag_seconds > MAX_LAG_SECONDS)
  const lagSeconds = Math.max(0, ...lagging.map(({ journal }) => journal.lag_seconds))
  if (lagging.length > 0) {
    yield {
      code: 'ledger_lag',
      severity: lagSeconds > SERIOUS_LAG_SECONDS ? 'serious' : 'warning',
      title: `The ledger is ${spanOf(lagSeconds)} behind`,
      meaning: `Requests wait on the disk of the ${namesOf(lagging)}. Dashboards show too few, and those that miss an invoice go on the next.`,
      advice: 'Check the load and the disk of Postgres, and that process’s log. Do not delete its `DATA_DIR`.',
    }
  }
  const damaged = nodes.filter(({ journal }) => journal.damaged_bytes > 0)
  if (damaged.length > 0) {
    yield {
      code: 'damaged_records',
      severity: 'warning',
      title: `Damaged records were set aside on ${machinesOf(damaged)}`,
      meaning: 'Postgres refused them, so those requests are not in the ledger, and are not billed.',
      advice: `Read \`DATA_DIR/journal/${UNREADABLE_FILE}\` there, and check the disk. Move the file away to end this warning.`,
    }
  }
}

function* checkDisks(nodes: Node[]): Generator<Warning> {
  const unwritable = nodes.filter(({ journal }) => !journal.is_writable)
  if (unwritable.length > 0) {
    yield {
      code: 'journal_unwritable',
      severity: 'serious',
      title: `The ${namesOf(unwritable)} cannot write to the journal`,
      meaning: 'Licensed requests get 503 there, since they could not be billed. Readers notice nothing.',
      advice: 'Free some space under `DATA_DIR`, or make it writable. It recovers without a restart.',
    }
  }
  const low = nodes.filter(({ journal }) => journal.is_writable && isLow(journal.disk))
  const freeBytes = Math.min(...low.map(({ journal }) => journal.disk?.free_bytes ?? 0))
  if (low.length > 0) {
    yield {
      code: 'disk_low',
      severity: freeBytes < SERIOUS_FREE_BYTES ? 'serious' : 'warning',
      title: `The journal’s disk on ${machinesOf(low)} has ${Math.floor(freeBytes / MB).toLocaleString('en-US')} MB left`,
      meaning: 'Once it is full, licensed requests get 503. The journal grows for as long as Postgres is away.',
      advice: 'Free some space on the disk that holds `DATA_DIR`, or enlarge it.',
    }
  }
}

function isLow(disk: GateState['journal']['disk']): boolean {
  if (!disk) return false
  const { free_bytes: free, total_bytes: total } = disk
  return free < LOW_FREE_BYTES || (free < AMPLE_FREE_BYTES && free < LOW_FREE_SHARE * total)
}

function* checkOrigins(nodes: Node[]): Generator<Warning> {
  const bySite = new Map<string, { requests: number; failures: number }>()
  for (const { site, requests, failures } of nodes.flatMap(({ failing_origins }) => failing_origins)) {
    const sum = bySite.get(site) ?? { requests: 0, failures: 0 }
    bySite.set(site, { requests: sum.requests + requests, failures: sum.failures + failures })
  }
  for (const [site, { requests, failures }] of bySite) {
    if (failures < Math.max(MIN_ORIGIN_FAILURES, FAILING_SHARE * requests)) continue
    yield {
      code: 'origin_failing',
      severity: failures >= DOWN_SHARE * requests ? 'serious' : 'warning',
      title: `The origin of the site ${site} is failing`,
      meaning: `It failed ${failures.toLocaleString('en-US')} of ${counted(requests, 'request')} in the last two minutes. Readers and labs get errors, and none of those is billed.`,
      advice: 'Check your own server, and that the site names its address correctly.',
      href: `/admin/sites/${site}`,
    }
  }
}

/** Any client can send the header, so it tells of a proxy only when most requests have it. */
function* checkForwarding(nodes: Node[]): Generator<Warning> {
  const behindProxy = nodes.filter(
    ({ forwarding: { untrusted, requests } }) => untrusted >= Math.max(MIN_UNTRUSTED_REQUESTS, requests / 2),
  )
  const peer = behindProxy.find(({ forwarding }) => forwarding.peer)?.forwarding.peer
  if (behindProxy.length === 0) return
  yield {
    code: 'untrusted_proxy',
    severity: 'warning',
    title: `The ${namesOf(behindProxy)} seems to be behind a proxy that is not trusted`,
    meaning:
      'All clients appear to have its address: no crawler can be verified, and limits by address hit everyone at once.',
    advice: `If it is yours, add ${peer ? `\`${peer}\`` : 'its addresses'} to \`TRUSTED_PROXIES\`, and restart.`,
  }
}
