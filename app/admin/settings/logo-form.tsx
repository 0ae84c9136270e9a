'use client'

import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import type { FormResult } from '@/components/forms/result'
import { removeLogoAction, uploadLogoAction } from './actions'

export function LogoForm({
  hasLogo,
  types,
  maxBytes,
}: {
  hasLogo: boolean
  types: string[]
  maxBytes: number
}): ReactNode {
  const limit = `${maxBytes / 1024} KiB`

  // Next drops a body over 1 MB before the action runs, and with it the domain's own refusal.
  async function upload(data: FormData): Promise<FormResult> {
    const file = data.get('logo')
    if (!(file instanceof Blob) || file.size <= maxBytes) return uploadLogoAction(data)
    const message = `Use an image of at most ${limit}.`
    return { ok: false, message, fields: { logo: message } }
  }

  return (
    <Form
      action={upload}
      submit="Upload logo"
      submitVariant="secondary"
      resetOnSuccess
      secondary={
        hasLogo && (
          <ConfirmDialog
            trigger="Remove logo"
            title="Remove the logo?"
            consequences={['Your initial takes its place on every page.', 'No copy of the image is kept.']}
            action={removeLogoAction}
            submit="Remove logo"
          />
        )
      }
    >
      <TextField
        name="logo"
        type="file"
        label="Image"
        accept={types.join(',')}
        className="control p-1 file:mr-3 file:rounded-sm file:bg-sunken file:px-2.5 file:py-1 file:font-medium"
        hint={`PNG, JPEG or WebP, up to ${limit}. It is shown 32 pixels high, on light and dark.`}
      />
    </Form>
  )
}
