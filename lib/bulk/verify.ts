import { createHash } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { isRecord, parseJson } from '@/lib/evidence/verify/lines'
import { MAX_LISTED_PROBLEMS, type ProblemCode, Refusal } from '@/lib/evidence/verify/problems'
import { openJws, type TrustedKeys } from '@/lib/evidence/verify/trusted-keys'
import { MANIFEST_TYPE, MANIFEST_VERSION, type Manifest, manifestPayload } from './format'
import { FILE_NAME } from './links'
import type { FileFacts } from './schemas'

export interface Folder {
  names: readonly string[]
  read(name: string): AsyncIterable<Buffer>
}

interface Problem {
  code: ProblemCode | 'file_missing' | 'file_changed' | 'file_unlisted'
  file: string | null
  message: string
}

export interface DeliveryReport {
  ok: boolean
  /** Null unless its signature holds. */
  manifest: (Omit<Manifest, 'files'> & { files: number; key_id: string }) | null
  verified_files: number
  missing_files: number
  /** Where to go on from, given the files that verified with no gap before them. */
  cursor: string | null
  problems: Problem[]
  problem_count: number
}

/** Checks a download against its signed manifest, with no network. */
export async function verifyDelivery(
  manifestText: string,
  folder: Folder,
  keys: TrustedKeys,
  allowsMissing: boolean,
): Promise<DeliveryReport> {
  const opened = await openManifest(manifestText, keys).catch((error: unknown) => {
    if (error instanceof Refusal) return error
    throw error
  })
  if (opened instanceof Refusal) {
    const problems = [{ code: opened.code, file: null, message: opened.message }]
    return { ok: false, manifest: null, verified_files: 0, missing_files: 0, cursor: null, problems, problem_count: 1 }
  }

  const { files, ...manifest } = opened
  const present = new Set(folder.names)
  const found: (Problem | null)[] = []
  for (const file of files) {
    found.push(
      present.delete(file.name) ? await checkFile(file, folder) : problem('file_missing', file.name, 'It is missing.'),
    )
  }
  // An earlier edition holds posts that have been withdrawn, and a reader of the whole folder would take it in.
  const unlisted = [...present].filter((name) => FILE_NAME.test(name))
  const problems = [
    ...found.flatMap((one) => (one && !(allowsMissing && one.code === 'file_missing') ? one : [])),
    ...unlisted.map((name) =>
      problem('file_unlisted', name, 'The manifest does not list it. It is of another delivery, or has been replaced.'),
    ),
  ]
  const firstGap = found.findIndex(Boolean)
  return {
    ok: problems.length === 0,
    manifest: { ...manifest, files: files.length },
    verified_files: found.filter((one) => one === null).length,
    missing_files: found.filter((one) => one?.code === 'file_missing').length,
    cursor: firstGap < 0 ? manifest.cursor : (files[firstGap - 1]?.cursor ?? manifest.since),
    problems: problems.slice(0, MAX_LISTED_PROBLEMS),
    problem_count: problems.length,
  }
}

function problem(code: Problem['code'], file: string, message: string): Problem {
  return { code, file, message }
}

async function openManifest(text: string, keys: TrustedKeys): Promise<Manifest & { key_id: string }> {
  const json = parseJson(text.trim())
  if (!isRecord(json) || typeof json.signature !== 'string') {
    throw new Refusal('unreadable', 'This is not the manifest of a bulk delivery: it is no JSON with a signature.')
  }
  const { keyId, payload } = await openJws(keys, json.signature, MANIFEST_TYPE)
  const { data } = manifestPayload.safeParse(payload)
  if (!data) throw new Refusal('unreadable', `What is signed is not a ${MANIFEST_VERSION}.`)
  if (!isDeepStrictEqual(json.manifest, payload)) {
    throw new Refusal('contradiction', 'The readable copy of the manifest differs from what is signed.')
  }
  return { ...data, key_id: keyId }
}

async function checkFile({ name, bytes, sha256 }: FileFacts, folder: Folder): Promise<Problem | null> {
  const digest = createHash('sha256')
  let size = 0
  for await (const chunk of folder.read(name)) {
    digest.update(chunk)
    size += chunk.length
  }
  if (size < bytes) return problem('cut_off', name, `It has ${size} of its ${bytes} bytes. Resume the download.`)
  return digest.digest('hex') === sha256
    ? null
    : problem('file_changed', name, 'Its SHA-256 is not the one that is signed.')
}
