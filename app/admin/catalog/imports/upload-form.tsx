'use client'

import { type ReactNode, useState } from 'react'
import { FieldRow, SelectField, useField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import type { FormResult } from '@/components/forms/result'
import { ProgressBar } from '@/components/replay/progress-bar'
import { fileName } from '@/components/replay/send-files'
import { Button } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatBytes } from '@/components/ui/format'
import type { Option } from '@/components/ui/select'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import { MAX_FILE_BYTES } from '@/lib/catalog/imports/limits'
import { createUploadAction } from './actions'
import { useUpload } from './use-upload'

const HINT = `A WordPress or Ghost export, CSV, an RSS, Atom or JSON feed, or a sitemap. Up to ${formatBytes(MAX_FILE_BYTES)} once compressed.`

function refuse(message: string): FormResult {
  return { ok: false, message, fields: { file: message } }
}

function takeFocus(button: HTMLButtonElement | null): void {
  button?.focus()
}

export function UploadForm({ sites }: { sites: Option[] }): ReactNode {
  const [file, setFile] = useState<File>()
  const { sending, send, cancel } = useUpload()

  async function begin(data: FormData): Promise<FormResult> {
    if (!file) return refuse('Choose a file first.')
    if (file.size === 0) return refuse('This file is empty.')
    data.set('name', fileName(file.name))
    const created = await createUploadAction(data)
    if (!created.ok || !created.goTo) return created
    // Not awaited: while a form is pending, the panel's links would wait for it.
    void send(created.goTo, file)
    return { ok: true }
  }

  return (
    <>
      {sending.readBytes !== undefined ? (
        <div className="flex items-end gap-4">
          <ProgressBar label="Uploading the file" bytes={sending.readBytes} totalBytes={file?.size ?? 0} />
          <Button ref={takeFocus} onClick={cancel}>
            Cancel
          </Button>
        </div>
      ) : (
        sending.failure && (
          <div role="alert">
            <Callout tone="danger">{sending.failure}</Callout>
          </div>
        )
      )}
      <div hidden={sending.readBytes !== undefined}>
        <Form action={begin} submit="Import file">
          <FieldRow>
            <FileField onChoose={setFile} />
            <SelectField
              name="site"
              label="Site"
              hint="Its posts are updated, and none is added twice."
              options={sites}
            />
          </FieldRow>
        </Form>
      </div>
    </>
  )
}

function FileField({ onChoose }: { onChoose: (file: File | undefined) => void }): ReactNode {
  const { wrapper, control, notes } = useField('file', HINT)
  return (
    <div {...wrapper} className="min-w-0">
      <label htmlFor={control.id} className="mb-1.5 block font-medium">
        File
      </label>
      <input
        {...control}
        // Without a name, the file stays out of the form's data.
        name={undefined}
        type="file"
        disabled={!useIsHydrated()}
        className="h-9 w-full cursor-pointer rounded-md border border-dashed border-line-strong pr-3 file:mr-3 file:h-full file:cursor-pointer file:bg-sunken file:px-3 file:font-medium"
        onChange={({ currentTarget }) => onChoose(currentTarget.files?.[0])}
      />
      {notes}
    </div>
  )
}
