import { expect, test } from 'vitest'
import { parseSettings } from '@/lib/runtime/settings/settings'
import { workersSetting } from './start-options'

test('--workers takes the place of GATEWAY_WORKERS', () => {
  const countWith = (flag?: string) =>
    parseSettings({ GATEWAY_WORKERS: ' 3 ', ...workersSetting(flag, 'gateway') }).gatewayWorkers
  expect([countWith(), countWith('1'), countWith('64'), parseSettings({}).gatewayWorkers]).toEqual([3, 1, 64, 1])
})

test.each(['0', '-1', '1.5', '65', '1e1', 'two'])('%s is no number of gateways', (value) => {
  const reason = 'must be a whole number of gateway processes, 1 to 64.'
  expect(() => workersSetting(value, undefined)).toThrow(`--workers ${reason}`)
  expect(() => parseSettings({ GATEWAY_WORKERS: value })).toThrow(`GATEWAY_WORKERS ${reason}`)
})

test.each(['worker', 'portal'] as const)('--workers is refused with --role %s', (role) => {
  expect(() => workersSetting('2', role)).toThrow(`--workers counts gateway processes, and --role ${role} runs none.`)
})
