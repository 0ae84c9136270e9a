import type { Command } from 'commander'
import type { Problem } from '@/lib/evidence/verify/problems'
import type { ReceiptsReport } from '@/lib/evidence/verify/receipts'
import type { StatementReport } from '@/lib/evidence/verify/statement'
import type { TrustedKeys } from '@/lib/evidence/verify/trusted-keys'
import { StartError } from '@/lib/runtime/start-error'
import { openFile, readTextFile } from '../files'
import { printable } from '../output'

interface VerifyOptions {
  publicKey: string
  file?: string
  json?: boolean
}

interface Report {
  ok: boolean
  problems: Problem[]
  problem_count: number
}

export const KEY_HELP = "the publisher's /.well-known/jwks.json, a JWK, or PEM"

export function addEvidenceCommands(program: Command): void {
  program
    .command('receipts')
    .description('check the signed receipts of requests')
    .command('verify')
    .description("verify one receipt or an export, Wayleave's or CrawlWall's; needs no server")
    .argument('[file]', 'JSON or JSONL, plain or gzip; - is standard input')
    .option('--file <file>', 'the same, as CrawlWall spells it')
    .requiredOption('--public-key <file>', KEY_HELP)
    .option('--json', 'print JSON')
    .action(async (argument: string | undefined, options: VerifyOptions) => {
      const path = argument ?? options.file
      if (path === undefined || (argument && options.file))
        throw new StartError('Name one file, or - for standard input.')
      const keys = await readKeys(options.publicKey, path)
      const { verifyReceipts } = await import('@/lib/evidence/verify/receipts')
      const report = await verifyReceipts(openFile(path).stream, keys)
      print(report, options, describeReceipts(report))
    })

  program
    .command('invoices')
    .description('check invoices against their signed statements')
    .command('verify')
    .description("recompute a statement's root, counts and total; needs no server")
    .argument('<statement>', 'as downloaded, plain or gzip; - is standard input')
    .requiredOption('--public-key <file>', KEY_HELP)
    .option('--json', 'print JSON')
    .action(async (path: string, options: VerifyOptions) => {
      const keys = await readKeys(options.publicKey, path)
      const { verifyStatement } = await import('@/lib/evidence/verify/statement')
      const report = await verifyStatement(openFile(path).stream, keys)
      print(report, options, describeStatement(report))
    })
}

export async function readKeys(keyPath: string, path: string): Promise<TrustedKeys> {
  if (/^https?:\/\//i.test(keyPath))
    throw new StartError('This command uses no network. Download the key, and name the file.')
  if (keyPath === '-' && path === '-') throw new StartError('Only one of the two files can be standard input.')
  const { readTrustedKeys } = await import('@/lib/evidence/verify/trusted-keys')
  return readTrustedKeys(await readTextFile(keyPath))
}

function print(report: Report, { json }: VerifyOptions, summary: string[]): void {
  const { ok, problems, problem_count } = report
  const unlisted = problem_count - problems.length
  const reasons = problems.map(({ line, message }) => `  ${line === null ? '' : `Line ${line}: `}${message}`)
  const text = [...summary, ...reasons, ...(unlisted > 0 ? [`  And ${count(unlisted, 'more problem')}.`] : [])]
  if (json) console.log(JSON.stringify(report))
  if (!ok) console.error(text.map(printable).join('\n'))
  else if (!json) console.log(text.map(printable).join('\n'))
  process.exitCode = ok ? 0 : 1
}

function describeStatement({ ok, seal, recomputed }: StatementReport): string[] {
  if (!ok || !seal || !recomputed)
    return [`FAILED: ${seal ? `the statement of ${seal.number}` : 'this file'} does not verify.`]
  return [
    `Verified: the statement of ${seal.number}. Compare the root and the total with your invoice.`,
    `  Issuer       ${seal.issuer}`,
    `  Signed by    ${seal.key_id}`,
    `  License      ${seal.license_id}`,
    `  Events       ${count(recomputed.requests, 'request')}, ${count(recomputed.bytes, 'byte')}`,
    `  Merkle root  ${recomputed.merkle_root}`,
    `  Total        ${recomputed.total} ${seal.currency}`,
    ...recomputed.attested_lines.map(
      ({ description, amount }) => `  Signed, but not recomputed: ${description}, ${amount}`,
    ),
  ]
}

function describeReceipts({ ok, verified, failed, unsigned, receipt }: ReceiptsReport): string[] {
  const skipped = unsigned > 0 ? ` Skipped ${count(unsigned, 'event')} with no receipt.` : ''
  if (!ok)
    return [`FAILED: ${count(verified, 'receipt')} verified, and ${failed.toLocaleString('en-US')} did not.${skipped}`]
  const fields = Object.entries(receipt ?? {}).filter(([, value]) => value !== null)
  return [
    `Verified: ${count(verified, 'receipt')}.${skipped}`,
    ...fields.map(
      ([name, value]) => `  ${name.padEnd(14)}  ${typeof value === 'string' ? value : JSON.stringify(value)}`,
    ),
  ]
}

function count(number: number, noun: string): string {
  return `${number.toLocaleString('en-US')} ${noun}${number === 1 ? '' : 's'}`
}
