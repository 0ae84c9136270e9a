'use server'

import { readChecked, readLines, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'

export async function saveProtocolsAction(slug: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await putSiteProtocols(await requestContext(), slug, {
      publish_rsl: readChecked(data, 'publish_rsl'),
      publish_signals: readChecked(data, 'publish_signals'),
      publish_tdmrep: readChecked(data, 'publish_tdmrep'),
      allow_origin_price: readChecked(data, 'allow_origin_price'),
      encrypted_paths: readLines(data, 'encrypted_paths'),
      encrypted_for: readText(data, 'encrypted_for'),
    })
    return 'Saved the protocols.'
  })
}
