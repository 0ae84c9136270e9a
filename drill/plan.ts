import type { Fault } from './faults/fault'
import { KILL_GATEWAY, KILL_WORKER, PROCESS_FAULTS } from './faults/processes'
import { KILL_POSTGRES, KILL_REDIS, STORE_FAULTS } from './faults/stores'
import { SURROUNDING_FAULTS } from './faults/surroundings'
import type { Random } from './random'

/** Every drill begins with it. It shows that the two gateways together admit exactly what each limit allows. */
export const NO_FAULT: Fault = {
  name: 'none',
  title: 'None',
  run(scene) {
    scene.ending()
    return scene.struck()
  },
}

export const FAULTS = [...PROCESS_FAULTS, ...STORE_FAULTS, ...SURROUNDING_FAULTS]
const KILLS = [KILL_GATEWAY, KILL_WORKER, KILL_POSTGRES, KILL_REDIS]

export function faultNamed(name: string): Fault {
  const fault = FAULTS.find((one) => one.name === name)
  if (!fault) throw new Error(`There is no fault "${name}". There are: ${FAULTS.map((one) => one.name).join(', ')}.`)
  return fault
}

/** `kills` is shared among those of the four plain kills that are chosen. Each other fault comes once. */
export function planRounds(chosen: readonly Fault[], kills: number, random: Random): Fault[] {
  const killing = chosen.filter((fault) => KILLS.includes(fault))
  const repeated = Array.from({ length: kills }, () => killing).flat()
  return random.shuffled([...repeated.slice(0, kills), ...chosen.filter((fault) => !KILLS.includes(fault))])
}
