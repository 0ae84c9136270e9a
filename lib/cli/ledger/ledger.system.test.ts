import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runCommand, WAYLEAVE } from '@/test/command'
import { forTest } from '@/test/scoped'
import { SHORT_LIVED, startWayleave } from '@/test/wayleave'

test('the ledger commands find an embedded install, and its export verifies', async () => {
  const wayleave = await forTest(startWayleave({ isEmbedded: true }))
  async function run(...args: string[]) {
    const command = runCommand([...WAYLEAVE, ...args], { ...SHORT_LIVED, DATA_DIR: wayleave.dataDir }, wayleave.cwd)
    return { status: await command.status, stdout: command.stdout(), stderr: command.stderr() }
  }
  await wayleave.api('PUT', '/sites/news', { name: 'News', hosts: ['news.example'], origin: 'sample', mode: 'enforce' })
  const lab = await wayleave.license({ price: { per_request: '0.25' } })
  await wayleave.gateway('/blog/', { headers: lab.auth })
  await wayleave.gateway('/blog/', { headers: { 'user-agent': 'GPTBot/1.2' } })
  await expect.poll(() => wayleave.api('GET', '/requests')).toMatchObject({ total: 2 })
  writeFileSync(join(wayleave.cwd, 'keys.json'), (await wayleave.portal('/.well-known/jwks.json')).text)

  const [report, exported, csv, unknownSite] = await Promise.all([
    run('ledger', 'report', '--since', '24h', '--json'),
    run('ledger', 'export', '--output', 'ledger.jsonl'),
    run('ledger', 'export', '--format', 'csv'),
    run('ledger', 'report', '--site', 'olds'),
  ])
  expect(JSON.parse(report.stdout)).toMatchObject({
    totals: { requests: 2, billable_requests: 1 },
    crawlers: [{ name: 'GPTBot', refused: 1 }],
  })
  expect([exported.status, csv.stdout.trim().split('\n').length]).toEqual([0, 3])
  expect(unknownSite).toEqual({ status: 1, stdout: '', stderr: 'wayleave: There is no such site.\n' })
  const lines = readFileSync(join(wayleave.cwd, 'ledger.jsonl'), 'utf8').trim().split('\n')
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { event: { price: '0.25', license_id: lab.id }, receipt: expect.any(String) },
    { event: { rule_id: 'license_ai_crawlers', status: 402 } },
  ])

  const [verified, vacuumed] = await Promise.all([
    run('receipts', 'verify', '--file', 'ledger.jsonl', '--public-key', 'keys.json'),
    run('ledger', 'vacuum', '--older-than', '0s', '--json'),
  ])
  expect([verified.status, verified.stderr]).toEqual([0, ''])
  expect(JSON.parse(vacuumed.stdout)).toMatchObject({ dropped: 1, held_back: 1 })

  await wayleave.stop()
  expect(await run('ledger', 'report')).toMatchObject({ status: 1, stderr: expect.stringContaining('is not running') })
})
