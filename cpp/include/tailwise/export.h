/* Marks what a shared build exports, in C and in C++. */
#ifndef TAILWISE_EXPORT_H
#define TAILWISE_EXPORT_H

#if !defined(TAILWISE_SHARED)
#define TAILWISE_API
#elif !defined(_WIN32)
#define TAILWISE_API __attribute__((visibility("default")))
#elif defined(TAILWISE_BUILDING)
#define TAILWISE_API __declspec(dllexport)
#else
#define TAILWISE_API __declspec(dllimport)
#endif

#endif
