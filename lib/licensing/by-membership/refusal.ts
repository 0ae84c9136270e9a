import { WayleaveError } from '@/lib/platform/errors'
import type { License } from '@/lib/platform/generated/client'

/** Otherwise it could be made to outlast its membership, or to cost something. `consequence` follows "so". */
export function refuseIfByMembership({ isByMembership }: Pick<License, 'isByMembership'>, consequence: string): void {
  if (isByMembership) throw new WayleaveError('conflict', `This license comes with a membership, so ${consequence}.`)
}
