import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { readText } from '@/components/forms/read'
import { slugFrom } from '@/lib/platform/fields'

export function SlugField(): ReactNode {
  return (
    <TextField
      name="slug"
      label="Slug"
      optional
      mono
      hint="Its lasting name in URLs and the API. Blank makes one from the name."
    />
  )
}

export function readSlug(data: FormData): string {
  return readText(data, 'slug') || slugFrom(readText(data, 'name'))
}
