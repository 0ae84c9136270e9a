'use client'

import { type ReactNode, useEffect } from 'react'

/** Goes there by itself, and leaves no entry that the Back button would bounce off. */
export function LeaveFor({ url }: { url: string }): ReactNode {
  useEffect(() => window.location.replace(url), [url])
  return null
}
