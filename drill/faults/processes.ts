import { appendFileSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { OPEN_SUFFIX } from '@/lib/ledger/journal/segments'
import { waitFor } from '@/test/wait'
import type { Wayleave } from '@/test/wayleave'
import { freeze, signalAll } from '../signals'
import type { Fault, Scene } from './fault'

const BURST = 24
const TORN_BYTES = 40

/** At the instant that a response arrives, with others on their way: a record that comes late is then lost. */
export async function killInMidFlow({ client, random, killed }: Scene, node: Wayleave): Promise<void> {
  killed.add(node)
  let untilKill = random.between(1, BURST / 2)
  const send = async (): Promise<void> => {
    await client.send('plain', node)
    if (--untilKill === 0) await node.kill()
  }
  await Promise.all(Array.from({ length: BURST }, send))
}

async function startAgain(scene: Scene, node: Wayleave): Promise<void> {
  void scene.struck()
  await sleep(scene.random.between(0, 500))
  scene.ending()
  await node.start()
}

async function killAndStart(scene: Scene, node: Wayleave): Promise<void> {
  await killInMidFlow(scene, node)
  await startAgain(scene, node)
}

const QUEUED = `
SELECT application_name AS name FROM pg_stat_activity
WHERE application_name LIKE 'worker-%' AND pg_blocking_pids(pid) <> '{}' AND query LIKE '%gate_state%'`

/** Holds the install-wide lock until a worker wants it for a closing. That worker gets it when `prepare` has run. */
async function handLockToWorker(scene: Scene, prepare?: (worker: Wayleave) => Promise<void>): Promise<Wayleave> {
  const holder = await scene.pool.connect()
  try {
    await holder.query('BEGIN')
    await holder.query('SELECT FROM gate_state FOR UPDATE')
    scene.makeClosingDue()
    const worker = await waitFor('a worker to begin closing a month', async () => {
      const [queued] = (await scene.pool.query<{ name: string }>(QUEUED)).rows
      return queued && scene.nodes.get(queued.name)
    })
    await prepare?.(worker)
    return worker
  } finally {
    holder.release(true)
  }
}

/** Leaves the start of a record at the end of the segment that was being written, as a death in mid-write would. */
async function tearJournal(scene: Scene, gateway: Wayleave): Promise<void> {
  const root = join(gateway.dataDir, 'journal')
  const segment = await waitFor('a record in the journal', async () => {
    await freeze(gateway.command.pid)
    const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).map((name) => join(root, name))
    const open = files.find((file) => file.endsWith(OPEN_SUFFIX) && statSync(file).size > TORN_BYTES)
    if (!open) signalAll([gateway.command.pid], 'SIGCONT')
    return open
  })
  scene.killed.add(gateway)
  await gateway.kill()
  appendFileSync(segment, readFileSync(segment).subarray(0, TORN_BYTES))
}

async function restartInTurn(scene: Scene, nodes: readonly Wayleave[]): Promise<void> {
  void scene.struck()
  for (const node of nodes) {
    scene.stopped.add(node)
    // Leaves idle connections, as a busy moment does.
    await scene.client.burst('person', BURST)
    await node.stop()
    const status = await node.command.status
    if (status !== 0) throw new Error(`A node that was told to stop ended with status ${status}.`)
    scene.ending()
    await node.start()
  }
}

export const KILL_GATEWAY: Fault = {
  name: 'kill-gateway',
  title: 'SIGKILL a gateway',
  run: (scene) => killAndStart(scene, scene.random.pick(scene.gateways)),
}

export const KILL_WORKER: Fault = {
  name: 'kill-worker',
  title: 'SIGKILL a worker as it closes a month',
  aimsAtClosing: true,
  async run(scene) {
    const worker = await handLockToWorker(scene)
    await sleep(scene.random.between(0, 150))
    await worker.kill()
    await startAgain(scene, worker)
  },
}

export const PROCESS_FAULTS: Fault[] = [
  KILL_GATEWAY,
  KILL_WORKER,
  { name: 'kill-portal', title: 'SIGKILL the portal', run: (scene) => killAndStart(scene, scene.portal) },
  {
    name: 'tear-journal',
    title: "SIGKILL a gateway, and tear its journal's last record",
    async run(scene) {
      const gateway = scene.random.pick(scene.gateways)
      await tearJournal(scene, gateway)
      await startAgain(scene, gateway)
    },
  },
  {
    name: 'freeze-worker',
    title: 'Freeze a worker that holds the install-wide lock',
    aimsAtClosing: true,
    async run(scene) {
      const worker = await handLockToWorker(scene, ({ command }) => freeze(command.pid))
      try {
        // The rest must get on without it.
        scene.ending()
        await scene.struck()
      } finally {
        signalAll([worker.command.pid], 'SIGCONT')
      }
    },
  },
  {
    name: 'restart-gateways',
    title: 'Restart each gateway gracefully',
    run: (scene) => restartInTurn(scene, scene.gateways),
  },
  {
    name: 'restart-others',
    title: 'Restart each worker and the portal gracefully',
    run: (scene) => restartInTurn(scene, [...scene.workers, scene.portal]),
  },
]
