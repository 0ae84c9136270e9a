import type { ReactNode } from 'react'
import { SelectField, TextField } from '@/components/forms/fields'
import type { SourceView } from '@/lib/catalog/imports/schemas'
import { scheduleOptions } from './words'

const HINT = 'A sitemap, a feed or an export: a path on the site, or a whole URL.'

export function SourceFields({ source, hasFolder }: { source?: SourceView; hasFolder: boolean }): ReactNode {
  const everyMinutes = source ? source.every_minutes : 24 * 60
  return (
    <>
      <TextField
        name="url"
        label="Address"
        mono
        optional={hasFolder}
        placeholder="/sitemap.xml"
        defaultValue={source?.url ?? ''}
        hint={hasFolder ? `${HINT} Leave it empty to import the files of a site whose origin is a folder.` : HINT}
      />
      <SelectField
        name="every_minutes"
        label="Schedule"
        options={scheduleOptions(everyMinutes)}
        defaultValue={String(everyMinutes ?? '')}
      />
    </>
  )
}
