'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { unlink } from '@/lib/identity/agents/links'
import { requestContext } from '@/lib/identity/request-context'

export async function unlinkAction(linkId: string): Promise<FormResult> {
  return runAction(async () => `Unlinked ${(await unlink(await requestContext(), linkId)).client_name}.`)
}
