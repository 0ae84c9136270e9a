import { expect, test, vi } from 'vitest'
import { createLog } from '@/lib/platform/log'
import { restartPauseMs, Supervisor } from './supervisor'

const log = createLog('test', 'silent')

function running() {
  let end = (_how: string) => {}
  const ended = new Promise<string>((resolve) => {
    end = resolve
  })
  return { ended, end, stop: vi.fn(async () => end('stopped')) }
}

test('the pause before a restart doubles, up to ten seconds', () => {
  expect([0, 1, 2, 7, 5000].map(restartPauseMs)).toEqual([100, 200, 400, 10_000, 10_000])
})

test('a restart that fails is tried again, and only the latest process is stopped', async () => {
  const [first, second] = [running(), running()]
  const start = vi.fn().mockResolvedValueOnce(first).mockRejectedValueOnce(new Error('no')).mockResolvedValue(second)
  const supervisor = new Supervisor(log)
  await supervisor.keep('thing', start)
  first.end('SIGKILL')
  await expect.poll(() => start.mock.calls.length).toBe(3)
  await supervisor.stop()
  expect([first.stop.mock.calls.length, second.stop.mock.calls.length]).toEqual([0, 1])
})

test('a process that is still starting is stopped too, and none starts after that', async () => {
  const thing = running()
  const supervisor = new Supervisor(log)
  const kept = supervisor.keep('thing', () => new Promise<typeof thing>((resolve) => setImmediate(resolve, thing)))
  await Promise.all([supervisor.stop(), kept])
  expect(thing.stop).toHaveBeenCalledOnce()
  await expect(supervisor.keep('late', async () => running())).rejects.toThrow('aborted')
})
