import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { LEASE_MS } from '@/lib/licensing/revisions'
import type { TestStore } from '@/test/stores'
import { freezeStore, killStore, signalAll } from '../signals'
import type { Fault, Scene } from './fault'
import { killInMidFlow } from './processes'

const UNAVAILABLE: Fault['mayMeet'] = { outcomes: ['503'] }
const UNCOUNTED: Fault['mayMeet'] = { outcomes: ['503'], senders: ['cap', 'prepaid'] }
/** Long enough for the gates to stop trusting their copies of the licenses. */
const PAST_LEASE_MS = LEASE_MS + 1000
/** Long enough for the gates to give up on their connections. */
const REDIS_STALL_MS = 3500

async function killFor(scene: Scene, store: TestStore, downMs: number): Promise<void> {
  await killStore(store)
  void scene.struck()
  await sleep(downMs)
  scene.ending()
  await store.start()
}

async function stallFor(scene: Scene, store: TestStore, stallMs: number): Promise<void> {
  const pids = await freezeStore(store)
  void scene.struck()
  await sleep(stallMs)
  signalAll(pids, 'SIGCONT')
  scene.ending()
}

async function tellRedis(scene: Scene, command: string, ...words: string[]): Promise<void> {
  const redis = new Redis(scene.redis.url, { retryStrategy: () => null })
  await redis.call(command, ...words).finally(() => redis.disconnect())
  scene.ending()
  await scene.struck()
}

const IDLE_CONNECTIONS = `
SELECT pid FROM pg_stat_activity WHERE state = 'idle' AND application_name = ANY($1)`

export const KILL_POSTGRES: Fault = {
  name: 'kill-postgres',
  title: 'SIGKILL Postgres',
  mayMeet: UNAVAILABLE,
  run: (scene) => killFor(scene, scene.postgres, scene.random.pick([0, 300, 1000, 1000, PAST_LEASE_MS])),
}

export const KILL_REDIS: Fault = {
  name: 'kill-redis',
  title: 'SIGKILL Redis',
  mayMeet: UNCOUNTED,
  blindProcesses: 2,
  refillsBuckets: true,
  run: (scene) => killFor(scene, scene.redis, scene.random.between(0, 2500)),
}

export const STORE_FAULTS: Fault[] = [
  KILL_POSTGRES,
  KILL_REDIS,
  {
    name: 'kill-all',
    title: 'SIGKILL both stores, a gateway and a worker, and start the stores last',
    mayMeet: UNAVAILABLE,
    blindProcesses: 3,
    refillsBuckets: true,
    async run(scene) {
      const { postgres, redis, random } = scene
      const [gateway, worker] = [random.pick(scene.gateways), random.pick(scene.workers)]
      await killStore(postgres)
      await killInMidFlow(scene, gateway)
      await Promise.all([killStore(redis), worker.kill()])
      void scene.struck()
      const waiting = worker.spawn()
      await Promise.all([gateway.start(), sleep(PAST_LEASE_MS)])
      await scene.client.burst('person', 10)
      scene.ending()
      await Promise.all([postgres.start(), redis.start()])
      await waiting.waitForOutput(/ is running/)
    },
  },
  {
    name: 'flush-redis',
    title: 'Flush Redis',
    blindProcesses: 2,
    refillsBuckets: true,
    run: (scene) => tellRedis(scene, 'FLUSHALL'),
  },
  { name: 'flush-scripts', title: "Flush Redis's scripts", run: (scene) => tellRedis(scene, 'SCRIPT', 'FLUSH') },
  {
    name: 'stall-redis',
    title: 'Stall Redis',
    mayMeet: UNCOUNTED,
    blindProcesses: 2,
    run: (scene) => stallFor(scene, scene.redis, REDIS_STALL_MS),
  },
  {
    name: 'stall-postgres',
    title: 'Stall Postgres',
    mayMeet: UNAVAILABLE,
    run: (scene) => stallFor(scene, scene.postgres, PAST_LEASE_MS),
  },
  {
    name: 'silence-connections',
    title: "Silence Postgres's open connections for good, as a failover does",
    mayMeet: UNAVAILABLE,
    aimsAtClosing: true,
    async run(scene) {
      const findIdle = async (): Promise<number[]> =>
        (await scene.pool.query<{ pid: number }>(IDLE_CONNECTIONS, [[...scene.nodes.keys()]])).rows.map(
          ({ pid }) => pid,
        )
      const pids = await findIdle()
      signalAll(pids, 'SIGSTOP')
      scene.afterRound(() => signalAll(pids, 'SIGCONT'))
      // One that had begun a statement meanwhile may hold locks, which a server that is really gone does not.
      const stillIdle = await findIdle()
      signalAll(
        pids.filter((pid) => !stillIdle.includes(pid)),
        'SIGCONT',
      )
      scene.ending()
      scene.makeClosingDue()
      await scene.struck()
    },
  },
]
