import { type Receipt, recordUses } from '@/lib/catalog/uses/record'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import type { CompCall } from './call'
import type { Holding } from './caller'

export const REPORTS_PATH = '/comp/v1/reports'

/** What `reporturl` does. `lid` may be null where the credential leads to one license. */
export function takeReports(call: CompCall, lid: string | null, input: unknown): Promise<Receipt> {
  const { license, standing } = chooseLicense(call, lid)
  return recordUses(call.services, { id: license.id, terms: standing.terms }, input)
}

function chooseLicense({ credential, holdings }: CompCall, lid: string | null): Holding {
  if (!credential) {
    throw new WayleaveError('license_required', "Send your license's API key, a token or a signature with the reports.")
  }
  const [only, another] = holdings.filter(({ license }) => lid === null || license.id === lid)
  if (another) {
    const ids = holdings.map(({ license }) => license.id).join(', ')
    throw fieldError('lid', `Say in ?lid= which license these are for: ${ids}.`)
  }
  if (!only) throw new WayleaveError('not_licensed', `This credential has no ${lid === null ? '' : 'such '}license.`)
  return only
}
