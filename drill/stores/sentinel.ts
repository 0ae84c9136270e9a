import { type RedisNode, type SentinelGroup, startSentinelGroup } from '@/test/redis-groups'
import type { Fault } from '../faults/fault'
import { waitForService } from '../recovery'
import { DOWN_AFTER_MS, FAILOVER, makeCertificate, type Trial } from './trial'

export function sentinelTrial(): Trial {
  let group: SentinelGroup
  let master: RedisNode

  /** After a failover, the sentinels have first to make a replica of the old master. */
  async function prepare(): Promise<void> {
    await group.settled()
    master = await group.master()
  }

  const stall: Fault = {
    ...FAILOVER,
    name: 'stall-master',
    title: 'Sentinel: stall the master, and wake it once it is replaced',
    prepare,
    async run(scene) {
      master.stall()
      scene.ending()
      void scene.struck()
      await waitForService(scene)
      master.resume()
    },
  }
  const kill: Fault = {
    ...FAILOVER,
    name: 'kill-master',
    title: 'Sentinel: SIGKILL the master',
    prepare,
    async run(scene) {
      await master.kill()
      scene.ending()
      void scene.struck()
    },
  }

  return {
    faults: [stall, kill],
    async otherStores(_, onEnd) {
      const tls = await makeCertificate(onEnd)
      group = await startSentinelGroup({ downAfterMs: DOWN_AFTER_MS, tls })
      onEnd(() => group.close())
      return () => ({ ...group.env, NODE_EXTRA_CA_CERTS: tls.certFile })
    },
  }
}
