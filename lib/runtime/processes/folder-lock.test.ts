import fs from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { runCommand } from '@/test/command'
import { tempDirForTest } from '@/test/scoped'
import { lockFolder } from './folder-lock.mjs'

function contend(dir: string) {
  const script = `import { lockFolder } from '${pathToFileURL(join(import.meta.dirname, 'folder-lock.mjs')).href}'
    console.log((await lockFolder('.')).heldBy ? 'lost' : 'won')
    setInterval(() => {}, 1000)`
  const contender = runCommand([process.execPath, '--input-type=module', '-e', script], {}, dir)
  onTestFinished(() => contender.stop())
  return contender
}

test('of processes that come at once one gets the lock, and its death gives it up', async () => {
  const dir = tempDirForTest()
  const contenders = [1, 2, 3, 4].map(() => contend(dir))
  await Promise.all(contenders.map((contender) => contender.waitForOutput(/won|lost/)))
  const [winner, ...others] = contenders.filter((contender) => contender.output().includes('won'))
  expect(others).toEqual([])
  expect(await lockFolder(dir)).toEqual({ heldBy: `process ${winner!.pid} on ${hostname()}` })

  process.kill(winner!.pid, 'SIGKILL')
  await winner!.status
  expect(await lockFolder(dir)).toMatchObject({ heldBy: null, wasAbandoned: true })
})

test('a claim is not kept alive by a later process with its id', async () => {
  const dir = tempDirForTest()
  fs.writeFileSync(join(dir, `${process.ppid}@an-earlier-start@${hostname()}`), '')
  expect((await lockFolder(dir)).heldBy).toBeNull()
})

test("another container's claim holds while it is touched", async () => {
  const dir = tempDirForTest()
  const claim = join(dir, '1@1@another-container')
  fs.writeFileSync(claim, '')
  expect((await lockFolder(dir)).heldBy).toBe('process 1 on another-container')
  fs.utimesSync(claim, new Date(0), new Date(0))
  expect((await lockFolder(dir)).heldBy).toBeNull()
})
