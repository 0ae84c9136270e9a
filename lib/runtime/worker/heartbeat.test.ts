import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { utimes } from 'node:fs/promises'
import { expect, onTestFinished, test } from 'vitest'
import { MINUTE_MS } from '@/lib/platform/clock'
import { tempDirForTest } from '@/test/scoped'
import { beat, heartbeatFile, isBeating } from './heartbeat'

test('a killed worker is unhealthy at once, though its last beat is fresh', async () => {
  const dataDir = tempDirForTest()
  const worker = spawn(process.execPath, ['-e', 'process.stdin.resume()'])
  onTestFinished(() => void worker.kill('SIGKILL'))
  await beat(dataDir, worker.pid)
  expect(await isBeating(dataDir)).toBe(true)
  worker.kill('SIGKILL')
  await once(worker, 'exit')
  expect(await isBeating(dataDir)).toBe(false)
})

test('a worker that has never beaten, or has gone silent, is unhealthy', async () => {
  const dataDir = tempDirForTest()
  expect(await isBeating(dataDir)).toBe(false)
  await beat(dataDir)
  const lastMinute = new Date(Date.now() - MINUTE_MS)
  await utimes(heartbeatFile(dataDir), lastMinute, lastMinute)
  expect(await isBeating(dataDir)).toBe(false)
})
