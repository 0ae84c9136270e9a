import { execFile, spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { createTestServices } from '@/test/services'
import { newSigningKey, startDirectory } from '@/test/signing'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import { createBinding } from './changes'
import { type Command, KEY_FILE, newKeyCommands, proofCommands, requestCommand } from './commands'
import { proveBinding } from './proof'

const [origin, services] = await Promise.all([startOrigin(), createTestServices()])
await putQuay(services.system, origin.url)
const node = await startNode(services)
const hasOpenSsl = String(spawnSync('openssl', ['version']).stdout).startsWith('OpenSSL 3')
const TOOLS: Command['tool'][] = hasOpenSsl ? ['Node', 'OpenSSL'] : ['Node']

afterAll(async () => {
  await node.stop()
  origin.close()
  await services.close()
})

/** A member of a new lab, at a shell in an empty folder. */
async function newTerminal(tool: Command['tool']) {
  const cwd = makeTempDir()
  onTestFinished(() => removeDir(cwd))
  const lab = await licenseLab(services.system)
  const { customerId } = await services.db.license.findUniqueOrThrow({ where: { id: lab.id } })
  const user = {
    id: 'usr_1',
    name: 'Member',
    email: 'member@lab.example',
    isEmailVerified: true,
    staffRole: null,
    address: null,
  }
  const member = {
    ...services,
    caller: { kind: 'user' as const, ...user, memberships: [{ customerId, role: 'member' as const }] },
  }
  const env = { PATH: `${path.dirname(process.execPath)}:${process.env.PATH}`, NODE_ENV: process.env.NODE_ENV }
  const paste = async (code = '') => (await promisify(execFile)('sh', ['-c', code], { cwd, env })).stdout
  const run = (commands: Command[]) => paste(commands.find((command) => command.tool === tool)?.code)

  async function bindAndFetch(input: object) {
    const { id, challenge, algorithm, directory } = await createBinding(member, lab.id, input)
    const fetchPage = () => paste(requestCommand(`http://127.0.0.1:${node.port}/blog/a?b=c`, directory))
    await proveBinding(member, id, { signature: await run(proofCommands(challenge ?? '', algorithm)) })
    expect(await fetchPage()).toBe(`200 ${PAGE}\n`)
    expect((await lab.billedAfter(1)).requests).toBe(1)
  }
  return { cwd, run, bindAndFetch }
}

test.each(TOOLS)('the %s commands make a key, prove it and fetch a page, as pasted', async (tool) => {
  const { run, bindAndFetch } = await newTerminal(tool)
  const pem = await run(newKeyCommands())
  expect(await run(newKeyCommands())).toBe(pem)
  await bindAndFetch({ jwk: pem })
})

test.each(TOOLS)('the %s commands work with an RSA key too', async (tool) => {
  const [{ cwd, bindAndFetch }, key] = await Promise.all([newTerminal(tool), newSigningKey('rsa-pss-sha512')])
  writeFileSync(path.join(cwd, KEY_FILE), key.privateKey.export({ type: 'pkcs8', format: 'pem' }))
  await bindAndFetch({ jwk: key.jwk })
})

test.each(TOOLS)("a directory's URL stays text in the %s commands", async (tool) => {
  const [{ cwd, bindAndFetch }, key] = await Promise.all([newTerminal(tool), newSigningKey()])
  const directory = await startDirectory(key)
  onTestFinished(() => directory.close())
  writeFileSync(path.join(cwd, KEY_FILE), key.privateKey.export({ type: 'pkcs8', format: 'pem' }))
  await bindAndFetch({ directory: `${directory.url}/it's$(false);%s.json` })
})
