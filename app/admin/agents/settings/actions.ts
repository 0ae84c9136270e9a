'use server'

import { readChecked, readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { updateLinkingSettings } from '@/lib/identity/agents/settings'
import { requestContext } from '@/lib/identity/request-context'

export async function saveLinkingAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await updateLinkingSettings(await requestContext(), {
      // Null, because the domain would take a field that is left out to mean "as it was".
      max_links_per_user: readWholeNumber(data, 'max_links_per_user') ?? null,
      allow_registration: readChecked(data, 'allow_registration'),
      allow_metadata_documents: readChecked(data, 'allow_metadata_documents'),
    })
    return 'Saved.'
  })
}
