import { afterAll, expect, test } from 'vitest'
import { CASES } from './cases'
import { startRig, tryCase } from './rig'

const rig = await startRig()
afterAll(() => rig.close())

const cheap = CASES.filter(({ isDear }) => !isDear).map((tried) => [tried.at, tried.name, tried] as const)

test.each(cheap)('the %s stops early, says why, stays small and goes on serving. %s', async (_, __, tried) => {
  expect((await tryCase(rig, tried)).faults).toEqual([])
})
