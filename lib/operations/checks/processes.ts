import { nameOf, type ProcessView } from '../processes'
import { listed, spanOf, type Warning } from '../warnings'

const MAX_SKEW_SECONDS = 5
const SERIOUS_SKEW_SECONDS = 60
const MAX_FAILING_SECONDS = 60

/** Whether the roles are there, agree with each other, and do their work. */
export function* checkProcesses(processes: ProcessView[]): Generator<Warning> {
  const running = processes.filter(({ status }) => status === 'running')
  yield* checkPresence(running, processes)
  yield* checkAgreement(running)

  const withoutRedis = running.filter(({ is_redis_up }) => !is_redis_up)
  if (withoutRedis.length > 0) {
    yield {
      code: 'redis_down',
      severity: 'serious',
      title: 'Redis cannot be reached',
      meaning: `The ${listed(withoutRedis.map(nameOf))} cannot use it. Licenses with a spending cap or prepaid credit get 503, and the others are limited per process. Readers notice nothing.`,
      advice: 'Start Redis, or check `REDIS_URL`. It may come back empty: the counts are rebuilt from the ledger.',
    }
  }

  const failing = running
    .flatMap(({ failing_passes }) => failing_passes)
    .filter(({ failing_seconds }) => failing_seconds >= MAX_FAILING_SECONDS)
    .toSorted((one, other) => other.failing_seconds - one.failing_seconds)
  if (failing[0]) {
    yield {
      code: 'pass_failing',
      severity: 'serious',
      title: `The worker keeps failing at ${listed(failing.map(({ name }) => name))}`,
      meaning: `Every try has failed for ${spanOf(failing[0].failing_seconds)}. That work waits, and none of it is lost.`,
      advice: 'Remove the cause that the error names. The worker goes on trying, and catches up by itself.',
      detail: failing[0].reason,
    }
  }
}

function* checkPresence(running: ProcessView[], all: ProcessView[]): Generator<Warning> {
  if (!running.some(({ role }) => role === 'gateway')) {
    yield {
      code: 'no_gateway',
      severity: 'serious',
      title: 'No gateway is running',
      meaning: 'A site that points at the gateway is down, unless one is running that cannot reach Postgres.',
      advice: 'Run `wayleave start --role gateway`, or read in its log why it ended.',
    }
  }
  if (!running.some(({ role }) => role === 'worker')) {
    yield {
      code: 'no_worker',
      severity: 'serious',
      title: 'No worker is running',
      meaning: 'Requests are served and metered, but no invoice is issued, no card charged and no notice sent.',
      advice: 'Run `wayleave start --role worker`. It catches up on all that it has missed.',
    }
  }
  const left = all.filter(({ has_left_journal }) => has_left_journal)
  if (left.length > 0) {
    yield {
      code: 'journal_left',
      severity: 'warning',
      title: `The ${listed(left.map(nameOf))} went silent without handing in a journal`,
      meaning:
        'It has died, or cannot reach Postgres. What it has served since is not in the ledger, and is not billed.',
      advice:
        'Check its way to Postgres. If it is gone, keep its `DATA_DIR` and start a gateway on it, which ships what is there.',
    }
  }
}

function* checkAgreement(running: ProcessView[]): Generator<Warning> {
  const versions = [...new Set(running.map(({ version }) => version))]
  if (versions.length > 1) {
    const namesOn = (wanted: string): string => listed(running.filter(({ version }) => version === wanted).map(nameOf))
    yield {
      code: 'mixed_versions',
      severity: 'warning',
      title: 'Not every process runs the same version',
      meaning: `${versions.map((version) => `${version}: ${namesOn(version)}.`).join(' ')} They may decide or bill differently.`,
      advice: 'Finish the upgrade: restart the older ones on the new version.',
    }
  }

  const skewed = running.filter(({ clock_skew_seconds }) => Math.abs(clock_skew_seconds) > MAX_SKEW_SECONDS)
  const worstSeconds = Math.max(0, ...skewed.map(({ clock_skew_seconds }) => Math.abs(clock_skew_seconds)))
  if (skewed.length > 0) {
    yield {
      code: 'clock_skew',
      severity: worstSeconds > SERIOUS_SKEW_SECONDS ? 'serious' : 'warning',
      title: `The clock of ${listed(skewed.map(({ machine }) => machine))} is ${spanOf(worstSeconds)} off Postgres’s`,
      meaning: 'Requests may be billed to the wrong month, and good signatures, tokens and sign-in codes refused.',
      advice: 'Turn on time synchronisation (NTP) there, and on the machine that runs Postgres.',
    }
  }
}
