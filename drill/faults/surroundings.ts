import { setTimeout as sleep } from 'node:timers/promises'
import { waitFor } from '@/test/wait'
import { putSite } from '../market'
import type { Manner } from '../origin'
import type { Fault, Scene } from './fault'
import { killInMidFlow } from './processes'

const MISBEHAVIOUR_MS = 1000
const ORIGIN_TIMEOUT_SECONDS = 3

async function misbehave(scene: Scene, manner: Manner): Promise<void> {
  scene.origin.manner = manner
  void scene.struck()
  await Promise.all([sleep(MISBEHAVIOUR_MS), scene.client.burst('plain', 20)])
  scene.origin.manner = 'sound'
  scene.ending()
}

async function fillDisk(scene: Scene, meanwhile: () => Promise<unknown>): Promise<void> {
  const { disk, client, gateways } = scene
  if (!disk) throw new Error('There is no small disk to fill.')
  // Each segment that is shipped frees some space.
  const filler = setInterval(() => disk.fill(), 5)
  try {
    await waitFor('the disk to be full', async () => (await client.send('plain', gateways[0])).outcome === '503')
    void scene.struck()
    await meanwhile()
    await client.burst('person', 10)
  } finally {
    clearInterval(filler)
    disk.empty()
  }
  scene.ending()
}

export const SURROUNDING_FAULTS: Fault[] = [
  {
    name: 'fill-disk',
    title: "Fill a gateway's disk",
    mayMeet: { outcomes: ['503', 'cut'] },
    needsSmallDisk: true,
    run: (scene) => fillDisk(scene, () => sleep(MISBEHAVIOUR_MS)),
  },
  {
    name: 'start-on-full-disk',
    title: 'SIGKILL a gateway, and start it on a full disk',
    mayMeet: { outcomes: ['503', 'cut'] },
    needsSmallDisk: true,
    run: (scene) =>
      fillDisk(scene, () => killInMidFlow(scene, scene.gateways[0]).then(() => scene.gateways[0].start())),
  },
  {
    name: 'origin-hangs',
    title: 'The origin hangs',
    async run(scene) {
      await putSite(scene.portal, scene.originUrl, ORIGIN_TIMEOUT_SECONDS)
      await misbehave(scene, 'hangs')
      await putSite(scene.portal, scene.originUrl)
    },
  },
  { name: 'origin-resets', title: 'The origin resets', run: (scene) => misbehave(scene, 'resets') },
  { name: 'origin-trickles', title: 'The origin trickles', run: (scene) => misbehave(scene, 'trickles') },
]
