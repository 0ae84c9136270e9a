import { setTimeout as sleep } from 'node:timers/promises'
import { licenseStateKey } from '@/lib/licensing/revisions'
import { type RedisCluster, startRedisCluster } from '@/test/redis-groups'
import type { Fault } from '../faults/fault'
import { LIMITS } from '../market'
import { DOWN_AFTER_MS, FAILOVER, makeCertificate, type Trial } from './trial'

/** For so long a slot's keys are on the new master, and the slot is still the old one's. */
const HALF_MOVED_MS = 700

export function clusterTrial(): Trial {
  let cluster: RedisCluster
  /** Where the first fault gathers the licenses that have limits, so that the second strikes them all. */
  let gatherer: RedisCluster['masters'][number]

  const move: Fault = {
    name: 'move-slots',
    title: 'Cluster: move the slots of licenses in use',
    async run(scene) {
      const keys = LIMITS.map((limit) => licenseStateKey(scene.labs[limit].id))
      const owners = await Promise.all(keys.map(cluster.masterOf))
      const held = (master: unknown): number => owners.filter((owner) => owner === master).length
      gatherer = cluster.masters.reduce((least, master) => (held(master) < held(least) ? master : least))
      void scene.struck()
      const how = { to: gatherer, keysAtOnce: 10, afterEachBatch: () => sleep(HALF_MOVED_MS) }
      await Promise.all(keys.map((key) => cluster.moveSlot(key, how)))
      scene.ending()
    },
  }
  const kill: Fault = {
    ...FAILOVER,
    name: 'kill-master',
    title: 'Cluster: SIGKILL a master',
    async run(scene) {
      await gatherer.kill()
      scene.ending()
      void scene.struck()
    },
  }

  return {
    faults: [move, kill],
    async otherStores(_, onEnd) {
      const tls = await makeCertificate(onEnd)
      cluster = await startRedisCluster({ downAfterMs: DOWN_AFTER_MS, tls })
      onEnd(() => cluster.close())
      return () => ({ ...cluster.env, NODE_EXTRA_CA_CERTS: tls.certFile })
    },
  }
}
