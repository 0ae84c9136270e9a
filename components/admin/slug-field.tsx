import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { readText } from '@/components/forms/read'
import { fieldError } from '@/lib/platform/errors'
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
  const name = readText(data, 'name')
  // Without a name nothing is saved. Any slug then lets the domain report that, and the form's other faults.
  const slug = readText(data, 'slug') || slugFrom(name || 'unnamed')
  if (!slug) throw fieldError('slug', 'This name makes no slug. Type one in Latin letters and digits.')
  return slug
}
