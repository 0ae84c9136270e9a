import { readdirSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Command } from 'commander'
import { MANIFEST_NAME } from '@/lib/bulk/links'
import type { DeliveryReport } from '@/lib/bulk/verify'
import { openFile, readTextFile } from '../files'
import { printable } from '../output'
import { KEY_HELP, readKeys } from './evidence'

interface VerifyOptions {
  publicKey: string
  partial?: boolean
  json?: boolean
}

export function addBulkCommands(program: Command): void {
  program
    .command('bulk')
    .description('check bulk deliveries')
    .command('verify')
    .description("check a download's files against its signed manifest; needs no server")
    .argument('<folder>', `holds ${MANIFEST_NAME} and the files; or name the manifest in it`)
    .requiredOption('--public-key <file>', KEY_HELP)
    .option('--partial', 'files may be missing')
    .option('--json', 'print JSON')
    .action(async (path: string, options: VerifyOptions) => {
      const report = await verifyFolder(path, options)
      const text = describe(report).map(printable).join('\n')
      if (options.json) console.log(JSON.stringify(report))
      if (!report.ok) console.error(text)
      else if (!options.json) console.log(text)
      process.exitCode = report.ok ? 0 : 1
    })
}

export async function verifyFolder(
  path: string,
  { publicKey, partial = false }: VerifyOptions,
): Promise<DeliveryReport> {
  const manifestPath = statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, MANIFEST_NAME) : path
  const keys = await readKeys(publicKey, manifestPath)
  const text = await readTextFile(manifestPath)
  const folder = dirname(manifestPath)
  const { verifyDelivery } = await import('@/lib/bulk/verify')
  return verifyDelivery(
    text,
    { names: readdirSync(folder), read: (name) => openFile(join(folder, name)).stream },
    keys,
    partial,
  )
}

function describe({ ok, manifest, verified_files, cursor, problems, problem_count }: DeliveryReport): string[] {
  if (!ok || !manifest) {
    const unlisted = problem_count - problems.length
    return [
      `FAILED: ${manifest ? `the download of ${manifest.delivery_id}` : 'the manifest'} does not verify.`,
      ...problems.map(({ file, message }) => `  ${file ? `${file}: ` : ''}${message}`),
      ...(unlisted > 0 ? [`  And ${unlisted} more.`] : []),
    ]
  }
  return [
    `Verified: ${verified_files} of the ${manifest.files} files of ${manifest.delivery_id}.`,
    `  Issuer       ${manifest.issuer}`,
    `  Signed by    ${manifest.key_id}`,
    `  License      ${manifest.license_id}`,
    `  Posts        ${manifest.posts.toLocaleString('en-US')}`,
    `  Removals     ${manifest.removals.toLocaleString('en-US')}`,
    `  Next cursor  ${cursor ?? 'none: order everything again'}`,
  ]
}
